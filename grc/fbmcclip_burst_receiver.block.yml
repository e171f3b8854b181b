id: fbmcclip_burst_receiver
label: OFDM/FBMC Burst Receiver (Packet Modem)
category: '[Clipped OFDM and FBMC]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: fbmcclip_link_0
-   id: from_link
    label: Settings
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [From the link file, As given here]
    hide: ${ 'none' if getattr(link, 'receiver', None) else 'all' }
-   id: method
    label: Method
    dtype: raw
    default: None
    options: [None, "'plain'", "'bnc'", "'gamp'", "'dar'", "'hard-turbo-dar'", "'turbo-dar'",
        "'bicm-id'", "'td-bicm'", "'imi'", "'imi-centroid'"]
    option_labels: [Best for the link]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'none' if method else 'part' }
-   id: iterations
    label: Iterations
    dtype: int
    default: '5'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'none' }
-   id: learn_amplifier
    label: Learn Amplifier
    dtype: raw
    default: None
    options: [None, 'True', 'False']
    option_labels: [As suits the link, 'Yes', 'No']
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if learn_amplifier is None else 'none' }
-   id: equalizer
    label: Equalizer
    category: Tuning
    dtype: string
    default: auto
    options: [auto, one-tap, spreading-phase, spreading-mmse, three-tap, three-tap-mmse]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if equalizer == 'auto' else 'none' }
-   id: timing
    label: Timing
    category: Tuning
    dtype: string
    default: auto
    options: [auto, first, strongest, mean]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if timing == 'auto' else 'none' }
-   id: variance
    label: Variance
    category: Tuning
    dtype: string
    default: exact
    options: [exact, noise-only, ddm, rddm]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if variance == 'exact' else 'none' }
-   id: interference
    label: Interference
    category: Tuning
    dtype: string
    default: auto
    options: [auto, keep, cancel]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if interference == 'auto' else 'none' }
-   id: demapping
    label: Demapping
    category: Tuning
    dtype: string
    default: exact
    options: [exact, max-log]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' }
-   id: feedback
    label: Feedback
    category: Tuning
    dtype: string
    default: posterior
    options: [posterior, extrinsic]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' }
-   id: tolerance
    label: Tolerance
    category: Tuning
    dtype: real
    default: '0'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'none' if tolerance else 'part' }
-   id: shrinkage
    label: Shrinkage
    category: Tuning
    dtype: string
    default: auto
    options: [auto, none, power, gain]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if shrinkage == 'auto' else 'none' }
-   id: decoder_iterations
    label: Decoder Iterations
    category: Tuning
    dtype: int
    default: '4'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' }
-   id: extrinsic_scale
    label: Extrinsic Scale
    category: Tuning
    dtype: real
    default: '0.75'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' }

inputs:
-   label: in
    dtype: complex
    # Never optional. Companion shows why the module refuses a setting here, but not in an assert.
    optional: >-
        ${ not (fbmcclip.burst_receiver(link) if from_link and getattr(link, 'receiver', None)
        else fbmcclip.burst_receiver(link, method, iterations, equalizer=equalizer,
        timing=timing, variance=variance, interference=interference, demapping=demapping,
        feedback=feedback, tolerance=tolerance, shrinkage=shrinkage,
        decoder_iterations=decoder_iterations, extrinsic_scale=extrinsic_scale,
        learn_amplifier=learn_amplifier)) }

outputs:
-   domain: message
    id: pdus
    optional: true
-   domain: message
    id: symbols
    optional: true

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.burst_receiver(
            ${link},
            % if not (from_link() and getattr(link(), 'receiver', None)):
            method=${method or None},
            iterations=${iterations},
            equalizer=${equalizer},
            timing=${timing},
            variance=${variance},
            interference=${interference},
            demapping=${demapping},
            feedback=${feedback},
            tolerance=${tolerance},
            shrinkage=${shrinkage},
            decoder_iterations=${decoder_iterations},
            extrinsic_scale=${extrinsic_scale},
            learn_amplifier=${learn_amplifier},
            % endif
        )
    callbacks:
    - 'with fbmcclip.keep_last_good(): self.${id}.set_link(${link})'
    - |-
        % if not (from_link() and getattr(link(), 'receiver', None)):
        with fbmcclip.keep_last_good(): self.${id}.set_method(${method})\
        % endif
    - |-
        % if not (from_link() and getattr(link(), 'receiver', None)):
        with fbmcclip.keep_last_good(): self.${id}.set_iterations(${iterations})\
        % endif

documentation: |-
    Finds the bursts of the Burst Transmitter in a stream from a radio. Estimates and undoes their \
    gain, frequency offset, clock offset, DC offset and echoes, repairs their clipping, and gives \
    each packet whose CRC holds.

    Link: the transmitter's, such as the preset radio-ofdm or radio-smt. Each burst's header tells \
    its mode and its clipping level.

    Settings: shows if the link comes from a file that names its receiver. "From the link file" \
    takes that receiver, and hides the fields that then do not count.

    Method: as for the Receiver. The best for the link is gamp, or bnc where the link does not \
    allow that. Type the ID of a QT GUI Chooser to switch while running.

    Iterations: the most corrections that a frame gets. They stop once its check holds. The \
    radio- presets gain from 8.

    Learn Amplifier: fits the sender's amplifier from the bursts, and repairs with it. The radio- \
    presets do that unless the link names an amplifier.

    The settings under Tuning are those of the Receiver.

    Outputs: pdus gives each intact packet as a PDU of bytes. Its metadata holds sequence, \
    position (of its first sample in the stream), snr_db, frequency_offset_hz, clock_offset_ppm, \
    clip_db, iterations and evm_percent, and with the radio- presets mode and margin_db. \
    symbols gives the corrected points of each burst's last frame, damaged \
    or not, with the same metadata; it suits a Constellation Sink of the type Complex Message.

    Counters: a Function Probe on counts gives the packets seen, received, damaged and lost.

    Rate: takes sample_rate * oversampling samples a second. A packet comes out by the time that \
    its burst has ended.

    Tags: reads rx_time and rx_rate. The metadata then has the rx_time of the first sample too.

file_format: 1
