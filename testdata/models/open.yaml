# Customers come in at a door, and go on to the shorter of two desks.
# What "to" leaves over goes out, and a customer who finds a queue full is lost.
model: open
queues:
  door: {arrivals: 2, rate: 3, capacity: 4, shortest: [a, b]}
  a: {rate: 1, capacity: 3, to: {door: 1/4}}
  b: {rate: 1, servers: 2, capacity: 3}
