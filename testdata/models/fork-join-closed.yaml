# A hundred jobs. Each forks into three tasks, which are served apart and then joined.
model: events
queues: {idle: 100, a: 100, b: 100, c: 100, a_done: 100, b_done: 100, c_done: 100}
start: {idle: 100}
events:
  - {rate: 1, move: {idle: -1, a: 1, b: 1, c: 1}}
  - {rate: 2, move: {a: -1, a_done: 1}}
  - {rate: 2, move: {b: -1, b_done: 1}}
  - {rate: 2, move: {c: -1, c_done: 1}}
  - {rate: 10, move: {a_done: -1, b_done: -1, c_done: -1, idle: 1}}
