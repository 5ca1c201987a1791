# A 16-bit complex FFT of 256 points, one frame a call.
name: cfft256
input: { range: [-32768, 32767], step: 1, channels: 2, block: 256 }
output: { bits: 16 }
stages:
  - { type: fft, size: 256, signal: complex }
