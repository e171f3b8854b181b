id: fbmcclip_link
label: OFDM or FBMC/OQAM Link
category: '[Clipped OFDM and FBMC]'
flags: [show_id, not_dsp, disable_bypass, python]

# A new setting needs only its entry here, and a new choice only its name in `options`.
parameters:
-   id: preset
    label: Preset
    dtype: string
    default: bnc-ofdm
    options: [bnc-ofdm, bnc-smt, turbo-dar, rcfbd, sat-tdma20, sat-tdma5, sat-scfdma, sat-ofdma,
        sfn-ofdm, sfn-smt, modem-ofdm, modem-smt, radio-ofdm, radio-smt]
    hide: ${ 'all' if link_file else 'none' }
-   id: link_file
    label: Link File
    dtype: file_open
    default: ''
    hide: ${ 'none' if link_file else 'part' }
-   id: waveform
    label: Waveform
    dtype: string
    default: ''
    options: ['', ofdm, smt, scfdma, tdma]
    option_labels: [From preset]
    hide: ${ 'none' if waveform else 'part' }
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if sample_rate is None else 'none' }
-   id: fft_size
    label: FFT Size
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if fft_size is None else 'none' }
-   id: carriers
    label: Carriers
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if carriers is None else 'none' }
-   id: cyclic_prefix
    label: Cyclic Prefix
    category: Waveform
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if cyclic_prefix is None else 'none' }
-   id: pulse
    label: Pulse
    category: Waveform
    dtype: raw
    default: None
    options: [None, "'phydyas'", "'hermite'", "'iota'", "'rrc'"]
    option_labels: [From preset]
    hide: ${ 'part' if pulse is None else 'none' }
-   id: overlap
    label: Overlap
    category: Waveform
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if overlap is None else 'none' }
-   id: roll_off
    label: Roll-off
    category: Waveform
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if roll_off is None else 'none' }
-   id: oversampling
    label: Oversampling
    category: Waveform
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if oversampling is None else 'none' }
-   id: constellation
    label: Constellation
    category: Coding
    dtype: raw
    default: None
    options: [None, "'bpsk'", "'qpsk'", "'8psk'", "'16qam'", "'64qam'", "'256qam'", "'1024qam'"]
    option_labels: [From preset]
    hide: ${ 'part' if constellation is None else 'none' }
-   id: labeling
    label: Labeling
    category: Coding
    dtype: string
    default: ''
    options: ['', gray, mix, msp]
    option_labels: [From preset]
    hide: ${ 'none' if labeling else 'part' }
-   id: code
    label: Code
    category: Coding
    dtype: string
    default: ''
    options: ['', none, rsc, turbo, turbo-lte, ldpc, ldpc-matched]
    option_labels: [From preset]
    hide: ${ 'none' if code else 'part' }
-   id: code_rate
    label: Code Rate (LDPC)
    category: Coding
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if code_rate is None else 'none' }
-   id: frame_symbols
    label: Frame Symbols
    category: Coding
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if frame_symbols is None else 'none' }
-   id: interleaver_seed
    label: Interleaver Seed
    category: Coding
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if interleaver_seed is None else 'none' }
-   id: reduction
    label: PAPR Reduction
    dtype: string
    default: ''
    options: ['', none, clip, clip-filter, rcfbd, rcfbd-momentum]
    option_labels: [From preset]
    hide: ${ 'none' if reduction else 'part' }
-   id: clip_db
    label: Clipping Level (dB)
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if clip_db is None else 'none' }
-   id: clip_oversampling
    label: Clip Oversampling
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if clip_oversampling is None else 'none' }
-   id: rounds
    label: Rounds
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if rounds is None else 'none' }
-   id: bound
    label: Bound
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if bound is None else 'none' }
-   id: schedule
    label: Schedule
    dtype: string
    default: ''
    options: ['', varying, constant]
    option_labels: [From preset]
    hide: ${ 'none' if schedule else 'part' }
-   id: amplifier
    label: Amplifier
    category: Amplifier
    dtype: raw
    default: None
    options: [None, "'none'", "'limiter'", "'rapp'", "'saleh'"]
    option_labels: [From preset]
    hide: ${ 'part' if amplifier is None else 'none' }
-   id: rapp_smoothness
    label: Rapp Smoothness
    category: Amplifier
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if rapp_smoothness is None else 'none' }
-   id: rapp_phase_deg
    label: Rapp Phase (deg)
    category: Amplifier
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if rapp_phase_deg is None else 'none' }
-   id: saleh_phase_deg
    label: Saleh Phase (deg)
    category: Amplifier
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if saleh_phase_deg is None else 'none' }
-   id: saleh_phase_knee
    label: Saleh Phase Knee
    category: Amplifier
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if saleh_phase_knee is None else 'none' }
-   id: input_backoff_db
    label: Input Back-off (dB)
    category: Amplifier
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if input_backoff_db is None else 'none' }
-   id: predistortion
    label: Predistortion
    category: Amplifier
    dtype: string
    default: ''
    options: ['', none, static, digital]
    option_labels: [From preset]
    hide: ${ 'none' if predistortion else 'part' }
-   id: air_format
    label: Air Format (Bursts)
    category: Coding
    dtype: raw
    default: None
    options: [None]
    option_labels: [From preset]
    hide: ${ 'part' if air_format is None else 'none' }

# The module validates, and Companion shows its message.
value: >-
    ${ (fbmcclip.load_link(link_file) if link_file else fbmcclip.link(preset)).replace(
    **{name: given for name, given in locals().items()
    if name in fbmcclip.link().settings() and str(given)}) }

# Companion takes any bare word that is also a variable's ID for that variable, be it the keyword
# in clip_db=... or the attribute in fbmcclip.link. Hence the quoted names and the aliases.
templates:
    imports: |-
        from gnuradio import fbmcclip
        from gnuradio.fbmcclip import link as make_link, load_link as read_link
    var_make: |-
        <%
        given = ', '.join(
            f'{name!r}: {code}' for name, code in context.kwargs.items()
            if isinstance(code, str) and name not in ('id', 'preset', 'link_file', 'comment')
            and str(code) not in ('', "''", 'None'))
        if link_file():
            made = f'read_link({link_file}).replace(**{{{given}}})'
        else:
            made = f'make_link({preset}, **{{{given}}})' %>\
        self.${id} = ${id} = ${made}
    callbacks:
    - |-
        <%
        given = ', '.join(
            f'{name!r}: {code}' for name, code in context.kwargs.items()
            if isinstance(code, str) and name not in ('id', 'preset', 'link_file', 'comment')
            and str(code) not in ('', "''", 'None'))
        if link_file():
            made = f'read_link({link_file}).replace(**{{{given}}})'
        else:
            made = f'make_link({preset}, **{{{given}}})' %>\
        with fbmcclip.keep_last_good(): self.set_${id}(${made})

documentation: |-
    Describes a link: OFDM, FBMC/OQAM (SMT), SC-FDMA or TDMA, its constellation, its code, how \
    its peaks are cut and which amplifier follows. Give this block's ID as the Link of the blocks \
    at both ends. Pick a preset, then pick or type over the settings that should differ from it.

    Link File: a file in place of the preset, such as one that fbmcclip plan wrote. Give its full \
    path. If it names a receiver, the Receiver and the Burst Receiver take that.

    Preset: bnc-ofdm and bnc-smt clip and filter. turbo-dar is coded 16-QAM on 64 OFDM carriers \
    without a prefix, clipped at 1 dB and not filtered, as the receiver's DAR methods need. rcfbd \
    is uncoded 16-QAM on 128 OFDM carriers, bounded at 0.5, into a limiter. The sat- presets are \
    uncoded 16-QAM into a Rapp amplifier: TDMA at a roll-off of 20 % or 5 %, SC-FDMA and OFDMA. \
    The sfn- presets are turbo-coded 16-QAM on 600 carriers at 15.36 MS/s, and do not clip. \
    radio-ofdm and radio-smt are for the packet modem between cheap radios, with many modes. \
    modem-ofdm and modem-smt are for its first air format, which has one rate.

    Sample Rate, Cyclic Prefix: these count samples before oversampling. The blocks put out \
    sample_rate * oversampling samples a second.

    FFT Size, Carriers: an even size; a count, placed around an empty DC bin, or a list of signed \
    bins such as range(-300, 300). For TDMA, both are the number of points in a block.

    Pulse, Overlap, Roll-off: for SMT. A name in quotes or a list of real taps; its length in \
    symbols; the excess bandwidth of 'rrc'. TDMA always uses 'rrc', with this Overlap and \
    Roll-off.

    Constellation: a name in quotes, a list of points in the order of their labels, or the ID of \
    a Constellation Object. Its Symbol Map applies as in GNU Radio's Constellation Modulator. \
    Points are rescaled to unit mean power.

    Labeling: which bits each point carries. mix and msp are for '16qam' and a receiver that \
    demaps iteratively, such as bicm-id. Both are reconstructions, and may differ from the \
    Turbo-DAR paper's.

    Code: rsc is a convolutional code of rate 1/2. turbo and turbo-lte have rate 1/3. ldpc is the \
    code of 5G NR. ldpc-matched is a variant for high rates that are clipped hard and repaired by gamp.

    Code Rate: for the two LDPC codes, any from 1/5 to 0.93, such as 3/4.

    Frame Symbols: the symbols in a frame. It is one codeword, or several of LDPC.

    Air Format: 1 or 2, for the burst blocks. In 2, a burst's mode sets the constellation, the \
    code, its rate and the clipping level, so leave those as they are.

    PAPR Reduction: clip limits the magnitude. clip-filter then keeps only what falls on the \
    carriers, and does both Rounds times, at Clip Oversampling. rcfbd also pulls each point back \
    to within Bound after each round, so that an unchanged receiver decodes it. rcfbd-momentum \
    gets lower peaks from as many rounds. Both need OFDM with QPSK or a square QAM.

    Clipping Level: in dB over the unclipped mean power.

    Bound: how far rcfbd may move a point along each axis, in half-distances between points. At 1 \
    it reaches the decision boundary. The outermost points may move outward freely, even at \
    a Bound of 0. In QPSK that is every point.

    Schedule: whether rcfbd's level and bound vary from round to round.

    Amplifier: in quotes, a formula, the YAML file of a model from fbmcclip fit, or a CSV file of \
    measured AM/AM and AM/PM; or \
    rows of (input amplitude, output amplitude, phase in degrees). Give a file's full path: \
    Companion and the running flowgraph may be in different folders. 'limiter' is linear up to \
    saturation, 'rapp' is a solid-state amplifier and 'saleh' a travelling-wave tube. The \
    transmitter does not apply it: put an Amplifier block behind it to simulate one. The receiver \
    replays it.

    Rapp Smoothness, Rapp Phase: the higher, the sharper the knee; the phase shift at saturation.

    Saleh Phase, Saleh Phase Knee: the phase shift far beyond saturation; the higher, the sooner \
    it sets in.

    Input Back-off: the amplifier's saturation in dB over the unclipped mean power.

    Predistortion: digital makes the transmitter straighten the amplifier, up to its saturation. \
    static only moves each ring of points against the amplifier's warping. \
    That lowers the error rate of a single carrier, and does not improve the ACLR.

    Clipping Level, Bound and Input Back-off may follow sliders. A running block logs and ignores \
    a change to any other setting, and a value that is out of range.

    Rates: F frames of link.info_bits bits become F * link.frame_samples + link.tail_samples \
    samples. link.noise_power(ebn0_db) is the noise power of a sample at that Eb/N0. In an \
    expression that must follow a slider, write (link).noise_power(ebn0_db): Companion does not \
    update a variable that a dot follows.

file_format: 1
