# A web service. With no capacities this is a Jackson network, whose queues are independent.
model: open
queues:
  web: {arrivals: 6, rate: 10, to: {database: 1/2}}
  database: {rate: 3, servers: 2, to: {backoff: 1/4}}
  backoff: {rate: 1/2, servers: inf, to: {web: 1}}
