format: 1
waveform: smt
sample_rate: 8000000.0
fft_size: 1024
carriers: [-20, -19, -18, -17, -16, -15, -14, -13, -12, -11, -10, -9, -8, -7, -6,
  -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17,
  18, 19, 20]
cyclic_prefix: 0
pulse: phydyas
overlap: 4
roll_off: 1.0
oversampling: 1
constellation: 16qam
labeling: gray
code: rsc
frame_symbols: 16
interleaver_seed: 1
reduction: clip-filter
clip_db: -1.5
clip_oversampling: 1
rounds: 1
bound: 0.5
schedule: varying
amplifier: [[0.5, 0.49, 1.0], [1.0, 0.85, 6.0], [2.0, 1.0, 10.0]]
rapp_smoothness: 2.66
rapp_phase_deg: 11.6
saleh_phase_deg: 25.2
saleh_phase_knee: 1.976
input_backoff_db: 3.0
predistortion: none
