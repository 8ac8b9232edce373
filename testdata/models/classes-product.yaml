# Interactive users and batch jobs share a computer. Every queue serves at random,
# so the law has a product form, even though the classes have their own rates.
model: closed
customers: {users: 40, batch: 6}
queues:
  thinking: {rate: 1/10, servers: inf, to: {users: {cpu: 1}}}
  cpu:
    rate: {users: 20, batch: 4}
    servers: 2
    to: {users: {thinking: 1/4, disk: 3/4}, batch: {disk: 1}}
  disk: {rate: 25, to: {cpu: 1}}
