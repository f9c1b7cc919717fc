# The policies over the modem, for docs/policies.md.
command: loopback
settings:
  users: 10
  snr-db: [20, 20, 10, 10]
  fading: rayleigh
  slots: 30000
  warmup: 20000
grid:
  policy: [sequential, parallel, fair]
  monitor: [gateway, node]
seeds: 10
