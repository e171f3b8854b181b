id: fbmcclip_rcfbd
label: RCFBD (PAPR Reduction, Bounded Distortion)
category: '[Clipped OFDM and FBMC]/PAPR Reduction'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: None
    options: [None]
    option_labels: [No link]
-   id: fft_size
    label: FFT Size
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the link]
    hide: ${ 'part' if fft_size is None else 'none' }
-   id: carriers
    label: Carriers
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the link]
    hide: ${ 'part' if carriers is None else 'none' }
-   id: constellation
    label: Constellation
    dtype: raw
    default: None
    options: [None, "'qpsk'", "'16qam'", "'64qam'", "'256qam'", "'1024qam'"]
    option_labels: [From the link]
    hide: ${ 'part' if constellation is None else 'none' }
-   id: clip_db
    label: Clipping Level (dB)
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the link or 3]
    hide: ${ 'part' if clip_db is None else 'none' }
-   id: bound
    label: Bound
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the link or 0.5]
    hide: ${ 'part' if bound is None else 'none' }
-   id: reference_power
    label: Reference Power
    dtype: raw
    default: None
    options: [None]
    option_labels: [That of the carriers]
    hide: ${ 'part' if reference_power is None else 'none' }
-   id: shifted
    label: Shifted
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [DC in the middle, DC first]
-   id: skip_symbols
    label: Skip Symbols
    dtype: int
    default: '0'
    hide: ${ 'none' if skip_symbols else 'part' }
-   id: reduction
    label: PAPR Reduction
    category: Rounds
    dtype: raw
    default: None
    options: [None, "'rcfbd'", "'rcfbd-momentum'"]
    option_labels: [From the link or rcfbd]
    hide: ${ 'part' if reduction is None else 'none' }
-   id: rounds
    label: Rounds
    category: Rounds
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the link or 8]
    hide: ${ 'part' if rounds is None else 'none' }
-   id: clip_oversampling
    label: Clip Oversampling
    category: Rounds
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the link or 2]
    hide: ${ 'part' if clip_oversampling is None else 'none' }
-   id: schedule
    label: Schedule
    category: Rounds
    dtype: raw
    default: None
    options: [None, "'varying'", "'constant'"]
    option_labels: [From the link or varying]
    hide: ${ 'part' if schedule is None else 'none' }
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag_key else 'part' }

inputs:
-   label: in
    dtype: complex
    vlen: ${ fft_size or getattr(link, 'fft_size', 1) }
    # Never optional. Companion shows why the module refuses a setting here, but not in an assert.
    optional: >-
        ${ not fbmcclip.rcfbd(link, fft_size=fft_size, carriers=carriers,
        constellation=constellation, clip_db=clip_db, bound=bound, reference_power=reference_power,
        shifted=shifted, skip_symbols=skip_symbols, reduction=reduction, rounds=rounds,
        clip_oversampling=clip_oversampling, schedule=schedule) }

outputs:
-   label: out
    dtype: complex
    vlen: ${ fft_size or getattr(link, 'fft_size', 1) }

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.rcfbd(
            ${link or None},
            fft_size=${fft_size or None},
            carriers=${carriers or None},
            constellation=${constellation or None},
            clip_db=${clip_db or None},
            bound=${bound or None},
            reference_power=${reference_power or None},
            shifted=${shifted},
            skip_symbols=${skip_symbols},
            reduction=${reduction or None},
            rounds=${rounds or None},
            clip_oversampling=${clip_oversampling or None},
            schedule=${schedule or None},
            length_tag_key=${length_tag_key})
    callbacks:
    - 'with fbmcclip.keep_last_good(): self.${id}.set_link(${link})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_clip_db(${clip_db})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_bound(${bound})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_reference_power(${reference_power})'

documentation: |-
    Repeated clipping and filtering with bounded distortion. Lowers the peaks of OFDM, and moves \
    no point further than Bound, so that an unchanged receiver decodes it. It fits between GNU \
    Radio's OFDM Carrier Allocator and its FFT. A setting given here goes before the link's. \
    Without a link, give FFT Size, Carriers and Constellation.

    Input and output: vectors of FFT Size bins. Only those of the Carriers that hold a point of \
    the Constellation move, so pilots, empty carriers, sync words and a BPSK header stay as they \
    are.

    Carriers: those with data, as a list of signed bins, or as a count placed around an empty DC \
    bin.

    Constellation: QPSK or a square QAM. A name in quotes has unit mean power. A list of points, \
    or the ID of a Constellation Object, keeps its scale, which must be the input's.

    Clipping Level: in dB over the reference power.

    Bound: how far a point may move along each axis, in half-distances between points. At 1 it \
    reaches the decision boundary. The outermost points may move outward freely, even at \
    a Bound of 0. In QPSK that is every point.

    Reference Power: the mean sum of a vector's powers, linear, which is the mean power behind \
    GNU Radio's FFT.

    Shifted: where DC is in a vector. Match the allocator's and the FFT's Shift.

    Skip Symbols: so many vectors at the start of each burst pass unchanged.

    PAPR Reduction, Rounds, Clip Oversampling, Schedule: as in the link. 'rcfbd-momentum' gets \
    lower peaks from as many rounds. It turns points further, and GNU Radio's OFDM Receiver then \
    loses packets, as its equalizer takes each turn for the channel's.

    Rate: one vector out for each in.

    Tags: writes clip_db, in dB, and bound at the start of each burst and at each new value. Tags \
    from upstream pass through.

    Length Tag Key: empty for one continuous stream. Otherwise the tag that gives each burst's \
    length in items; a burst starts from silence, and the tag comes out with the new length.

file_format: 1
