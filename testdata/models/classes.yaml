# Two classes of customer. A state lists red and then blue, for each queue in turn.
model: closed
customers: {red: 2, blue: 3}
queues:
  a: {rate: 2, serve: [red, blue], to: {red: {b: 1}, blue: {b: 1/2, c: 1/2}}}
  b: {rate: 3, serve: longest, to: {a: 1}} # one routing for both classes
  c: {rate: 1, to: {blue: {a: 1}}}         # red never comes here
