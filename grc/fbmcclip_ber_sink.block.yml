id: fbmcclip_ber_sink
label: BER Sink (Bit Error Rate)
category: '[Clipped OFDM and FBMC]/Simulation'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: None
    options: [None]
    option_labels: [No link]
-   id: frame_bits
    label: Frame Bits
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the link or 1024]
    hide: ${ 'part' if frame_bits is None else 'none' }
-   id: min_errors
    label: Min Errors
    dtype: int
    default: '0'
    hide: ${ 'none' if min_errors else 'part' }
-   id: min_frames
    label: Min Frames
    dtype: int
    default: '0'
    hide: ${ 'none' if min_frames else 'part' }
-   id: min_frame_errors
    label: Min Frame Errors
    dtype: int
    default: '0'
    hide: ${ 'none' if min_frame_errors else 'part' }
-   id: max_bits
    label: Max Bits
    dtype: real
    default: '0'
    hide: ${ 'none' if max_bits else 'part' }
-   id: window_frames
    label: Window Frames
    dtype: int
    default: '0'
    hide: ${ 'none' if window_frames else 'part' }

inputs:
-   label: sent
    dtype: byte
    # Never optional. Companion shows why the module refuses a setting here, but not in an assert.
    optional: >-
        ${ not fbmcclip.ber_sink(link, frame_bits=frame_bits, min_errors=min_errors,
        min_frames=min_frames, min_frame_errors=min_frame_errors,
        max_bits=max_bits, window_frames=window_frames) }
-   label: received
    dtype: byte

outputs:
-   label: ber
    dtype: float
    optional: true

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.ber_sink(
            ${link or None},
            frame_bits=${frame_bits or None},
            min_errors=${min_errors},
            min_frames=${min_frames},
            min_frame_errors=${min_frame_errors},
            max_bits=${max_bits},
            window_frames=${window_frames})
    callbacks:
    - 'with fbmcclip.keep_last_good(): self.${id}.set_link(${link})'

documentation: |-
    Counts bit and frame errors. It queues whichever input is ahead, so one source can feed both \
    this block and a transmitter.

    Min Errors, Min Frames, Min Frame Errors, Max Bits: the block ends with the frame that \
    reaches Max Bits, or all three of the others. 0 sets no such end.

    Window Frames: the output covers this many of the latest frames; 0 covers them all.

    Inputs: one bit a byte.

    Output: optionally, the bit error rate as a plain ratio, for a QT GUI Number Sink. A Function \
    Probe can also call ber or counts.

    Rate: one value for every Frame Bits on each input.

    Tags: none are read or written.

file_format: 1
