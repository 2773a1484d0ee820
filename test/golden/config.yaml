version: 1
profile: narrow
codes: 8
chipRate: 1 MHz
emulator:
  channel: peda
  carrier: 915 MHz
emulator.speed: 30
