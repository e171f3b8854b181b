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
    options: [bnc-ofdm, bnc-smt, turbo-dar]
-   id: waveform
    label: Waveform
    dtype: string
    default: ''
    options: ['', ofdm, smt]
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
    options: [None, "'qpsk'", "'8psk'", "'16qam'", "'64qam'", "'256qam'"]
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
    options: ['', none, rsc]
    option_labels: [From preset]
    hide: ${ 'none' if code else 'part' }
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
    options: ['', none, clip, clip-filter]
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

# The module validates, and Companion shows its message.
value: >-
    ${ fbmcclip.link(preset, **{name: given for name, given in locals().items()
    if name in fbmcclip.link().settings() and str(given)}) }

# Companion takes any bare word that is also a variable's ID for that variable, be it the keyword
# in clip_db=... or the attribute in fbmcclip.link. Hence the quoted names and the alias.
templates:
    imports: |-
        from gnuradio import fbmcclip
        from gnuradio.fbmcclip import link as make_link
    var_make: |-
        <% given = ', '.join(
            f'{name!r}: {code}' for name, code in context.kwargs.items()
            if isinstance(code, str) and name not in ('id', 'preset', 'comment')
            and str(code) not in ('', "''", 'None')) %>\
        self.${id} = ${id} = make_link(${preset}, **{${given}})
    callbacks:
    - |-
        <% given = ', '.join(
            f'{name!r}: {code}' for name, code in context.kwargs.items()
            if isinstance(code, str) and name not in ('id', 'preset', 'comment')
            and str(code) not in ('', "''", 'None')) %>\
        self.set_${id}(make_link(${preset}, **{${given}}))

documentation: |-
    Describes a link: OFDM or FBMC/OQAM (SMT), its constellation, its code and how its peaks are \
    cut. Give this block's ID as the Link of the blocks at both ends. Pick a preset, then pick or \
    type over the settings that should differ from it.

    Preset: bnc-ofdm and bnc-smt clip and filter. turbo-dar is coded 16-QAM on 64 OFDM carriers \
    without a prefix, clipped at 1 dB and not filtered, as the receiver's DAR methods need.

    Sample Rate, Cyclic Prefix: these count samples before oversampling. The blocks put out \
    sample_rate * oversampling samples a second.

    FFT Size, Carriers: an even size; a count, placed around an empty DC bin, or a list of signed \
    bins such as range(-300, 300).

    Pulse, Overlap, Roll-off: for SMT. A name in quotes or a list of real taps; its length in \
    symbols; the excess bandwidth of 'rrc'.

    Constellation: a name in quotes, a list of points in the order of their labels, or the ID of \
    a Constellation Object. Points are rescaled to unit mean power.

    Labeling: which bits each point carries. mix and msp are for '16qam' and a receiver that \
    demaps iteratively, such as bicm-id. Both are reconstructions, and may differ from the \
    Turbo-DAR paper's.

    Frame Symbols: the symbols in a frame, which is one codeword.

    PAPR Reduction: clip limits the magnitude. clip-filter then keeps only what falls on the \
    carriers, and does both Rounds times, at Clip Oversampling.

    Clipping Level: in dB over the unclipped mean power. It may follow a slider. A running block \
    logs and ignores a change to any other setting.

    Rates: F frames of link.info_bits bits become F * link.frame_samples + link.tail_samples \
    samples. link.noise_power(ebn0_db) is the noise power of a sample at that Eb/N0. In an \
    expression that must follow a slider, write (link).noise_power(ebn0_db): Companion does not \
    update a variable that a dot follows.

file_format: 1
