# Run with `mcaloha sim` or `mcaloha loopback`. Flags override these keys.
format: 1
users: 12
channels: 4
policy: fair
snr-db: [20, 20, 15, 15]
fading: rayleigh
slots: 30000
warmup: 25000
trace: true
events:
  # Users 10 and 11 are absent until they join.
  - {slot: 5000, event: join, users: [10, 11]}
  - {slot: 10000, event: interferer-on, channels: [0, 1], level-db: 25.5}
  - {slot: 18000, event: interferer-off}
  - {slot: 22000, event: leave, users: [0]}
