id: fbmcclip_receiver
label: OFDM/FBMC Receiver (Bussgang, GAMP, Turbo-DAR, BICM-ID, IMI)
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
    dtype: string
    default: bnc
    options: [plain, bnc, gamp, dar, hard-turbo-dar, turbo-dar, bicm-id, td-bicm, imi, imi-centroid]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'none' }
-   id: iterations
    label: Iterations
    dtype: int
    default: '3'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'none' }
-   id: noise_power
    label: Noise Power
    dtype: raw
    default: None
    options: [None]
    option_labels: [From tags or estimated]
    hide: ${ 'part' if noise_power is None else 'none' }
-   id: channel_taps
    label: Channel Taps
    dtype: raw
    default: None
    options: [None]
    option_labels: [From tags or flat]
    hide: ${ 'part' if channel_taps is None else 'none' }
-   id: equalizer
    label: Equalizer
    dtype: string
    default: auto
    options: [auto, one-tap, spreading-phase, spreading-mmse, three-tap, three-tap-mmse]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if equalizer == 'auto' else 'none' }
-   id: timing
    label: Timing
    dtype: string
    default: auto
    options: [auto, first, strongest, mean]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if timing == 'auto' else 'none' }
-   id: variance
    label: Variance
    dtype: string
    default: exact
    options: [exact, noise-only, ddm, rddm]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if variance == 'exact' else 'none' }
-   id: interference
    label: Interference
    dtype: string
    default: auto
    options: [auto, keep, cancel]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if interference == 'auto' else 'none' }
-   id: demapping
    label: Demapping
    dtype: string
    default: exact
    options: [exact, max-log]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' }
-   id: feedback
    label: Feedback
    dtype: string
    default: posterior
    options: [posterior, extrinsic]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' }
-   id: tolerance
    label: Tolerance
    dtype: real
    default: '0'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'none' if tolerance else 'part' }
-   id: shrinkage
    label: Shrinkage
    dtype: string
    default: auto
    options: [auto, none, power, gain]
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if shrinkage == 'auto' else 'none' }
-   id: training_frames
    label: Training Frames
    dtype: int
    default: '0'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'none' if training_frames else 'part' }
-   id: decoder_iterations
    label: Decoder Iterations
    dtype: int
    default: '4'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' }
-   id: extrinsic_scale
    label: Extrinsic Scale
    dtype: real
    default: '0.75'
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' }
-   id: learn_amplifier
    label: Learn Amplifier
    dtype: raw
    default: None
    options: [None, 'True', 'False']
    option_labels: [Default (no), 'Yes', 'No']
    hide: >-
        ${ 'all' if from_link and getattr(link, 'receiver', None)
        else 'part' if learn_amplifier is None else 'none' }
-   id: threads
    label: Threads
    dtype: int
    default: '1'
    hide: ${ 'part' if threads == 1 else 'none' }
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag_key else 'part' }

inputs:
-   label: in
    dtype: complex
    # Never optional. Companion shows why the module refuses a setting here, but not in an assert.
    optional: >-
        ${ not (fbmcclip.receiver(link) if from_link and getattr(link, 'receiver', None)
        else fbmcclip.receiver(link, method, iterations, noise_power, channel_taps,
        equalizer=equalizer, demapping=demapping, feedback=feedback, tolerance=tolerance,
        shrinkage=shrinkage, training_frames=training_frames, timing=timing, variance=variance,
        interference=interference, decoder_iterations=decoder_iterations,
        extrinsic_scale=extrinsic_scale, learn_amplifier=learn_amplifier, threads=threads)) }

outputs:
-   label: bits
    dtype: byte
-   label: symbols
    dtype: complex
    optional: true
-   domain: message
    id: variances
    optional: true

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.receiver(
            ${link},
            % if not (from_link() and getattr(link(), 'receiver', None)):
            method=${method},
            iterations=${iterations},
            equalizer=${equalizer},
            demapping=${demapping},
            feedback=${feedback},
            tolerance=${tolerance},
            shrinkage=${shrinkage},
            training_frames=${training_frames},
            timing=${timing},
            variance=${variance},
            interference=${interference},
            decoder_iterations=${decoder_iterations},
            extrinsic_scale=${extrinsic_scale},
            learn_amplifier=${learn_amplifier},
            % endif
            noise_power=${noise_power or None},
            channel_taps=${channel_taps or None},
            threads=${threads},
            length_tag_key=${length_tag_key},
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
    - 'with fbmcclip.keep_last_good(): self.${id}.set_channel_taps(${channel_taps})'
    # Companion does not see the variable in link.noise_power(...), but does in (link).noise_power.
    - |-
        <%! import re %>\
        <% code = re.sub(r'(?<![\w.])(\w+)(?=\.noise_power\()', r'(\1)', str(noise_power)) %>\
        with fbmcclip.keep_last_good(): self.${id}.set_noise_power(${code})

documentation: |-
    Equalizes, demaps and decodes OFDM, FBMC/OQAM (SMT), SC-FDMA or TDMA, and repairs the \
    distortion of the link's clipping and amplifier in a loop. It does not synchronize: the first \
    sample must be the first of a frame.

    Settings: shows if the link comes from a file that names its receiver. "From the link file" \
    takes that receiver, and hides the fields that then do not count.

    Method: type the ID of a QT GUI Chooser to switch while running.
    - plain: corrects nothing. Works on every link.
    - bnc: Bussgang noise cancellation. Replays the clipping on the decoder's soft symbols and \
    subtracts the distortion. Works on every link.
    - gamp: generalized approximate message passing. Also reads the distortion as a second \
    observation of the data. Needs OFDM or SMT, without rcfbd or static predistortion. Under \
    an LDPC code it stops when the frame is decoded, so allow it 20 iterations.
    - dar: decision-aided reconstruction. Restores the clipped peaks from the nearest symbols. \
    Needs PAPR Reduction clip.
    - hard-turbo-dar: restores them from the Viterbi decoder's path. Needs clip and a code.
    - turbo-dar: restores them from the decoder's soft symbols. Needs clip and a code.
    - bicm-id: iterative demapping and decoding, with the distortion left as noise. Gains with a \
    code and the labeling mix or msp, and hardly with gray.
    - td-bicm: turbo-dar and bicm-id together. Needs clip and a code.
    - imi: intermodulation interference cancellation. Decides on the nearest points, replays the \
    chain on them and subtracts the interference. Works on every link.
    - imi-centroid: the same, but decides against the centroid at which each point arrives, and \
    so follows a warped constellation. Works on every link.
    The four DAR methods need a link without an amplifier. A method that can make more errors than \
    plain on the link logs a warning, which names a better one.

    Iterations: the number of corrections, so 3 decodes four times.

    Noise Power: of a complex sample, linear. Without a value or a tag, it is estimated for each \
    frame.

    Channel Taps: the impulse response, a tap for each sample.

    Equalizer: auto is spreading-mmse for SMT, and else one-tap. The spreading and three-tap \
    equalizers need SMT.

    Timing: whether symbols are read at the channel's first path, its strongest, or its mean \
    delay. auto suits the equalizer.

    Threads: how many frames are decoded at a time. The output is the same, and comes as many \
    frames later. SMT gains less than OFDM, as its frames depend on each other.

    Variance: what the demapper assumes on each carrier. exact is the noise and the interference \
    that the equalizer leaves, and noise-only the first of those. ddm measures the distance to \
    the nearest points, and rddm that to the points of a first decoding.

    Interference: cancel replays the guessed symbols through the channel, and subtracts what they \
    leak into each other. With auto, only gamp does that.

    Decoder Iterations, Extrinsic Scale: the iterations in each decoding of a turbo or LDPC code, \
    and 8 times as many in LDPC's last; the factor on what each half of a turbo code tells the other.

    Feedback: for bnc and plain. Which of the decoder's LLRs become soft symbols.

    Tolerance: a frame stops iterating once its guess settles to within this; 0 runs every \
    iteration.

    Shrinkage: what uncorrected points are divided by. gain is the chain's linear gain, power the \
    square root of its relative output power, and none only turns the phase back. auto is none \
    behind rcfbd, and else gain.

    Training Frames: for imi-centroid. So many frames of zero bits must start each burst, and the \
    centroids are measured on them. With 0 they come from the link's model.

    Learn Amplifier: fits the sender's amplifier from the frames, and repairs with that in place of \
    the link's. It needs one thread. A Function Probe on learned_amplifier gives the model, which \
    the Linearizer takes.

    Outputs: one bit a byte and, optionally, the corrected symbols for a constellation view. \
    For each frame, the message port gives a PDU of floats with the variance of each carrier, \
    and the channel_taps in its metadata.

    Rate: link.info_bits bits and link.frame_points symbols for every link.frame_samples samples. \
    A partial last frame is dropped.

    Tags: reads channel_taps, noise_power, clip_db, bound and input_backoff_db. Once one has \
    come, the setting of the same name no longer counts.

    Length Tag Key: empty for one continuous stream. Otherwise the tag that gives each burst's \
    length in items; a burst starts from silence, and the tag comes out with the new length.

file_format: 1
