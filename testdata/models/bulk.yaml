# Customers come alone and are served in pairs. Two states meet only when the queue is
# full, which it all but never is, so the chain is solved. The mean length is 2.118033988.
model: events
queues: {a: 50}
events:
  - {rate: 1, move: {a: 1}}
  - {rate: 1, move: {a: -2}}
