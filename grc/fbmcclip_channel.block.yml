id: fbmcclip_channel
label: AWGN and Multipath Channel
category: '[Clipped OFDM and FBMC]/Simulation'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: None
    options: [None]
    option_labels: [No link]
-   id: channel
    label: Channel
    dtype: string
    default: awgn
    options: [awgn, 802.22-b, 802.22-c, stvfs, sfn-veha, sfn-vehb]
-   id: noise_power
    label: Noise Power
    dtype: real
    default: '0'
-   id: channel_taps
    label: Channel Taps
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the profile]
    hide: ${ 'part' if channel_taps is None else 'none' }
-   id: fading
    label: Fading
    dtype: string
    default: none
    options: [none, rayleigh, rayleigh-normalized]
-   id: sites
    label: Sites
    dtype: int
    default: '19'
    hide: ${ 'none' if str(channel).startswith('sfn-') else 'part' }
-   id: radius_km
    label: Cell Radius (km)
    dtype: real
    default: '1'
    hide: ${ 'none' if str(channel).startswith('sfn-') else 'part' }
-   id: shadowing_db
    label: Shadowing (dB)
    dtype: real
    default: '8'
    hide: ${ 'none' if str(channel).startswith('sfn-') else 'part' }
-   id: seed
    label: Seed
    dtype: int
    default: '1'
    hide: part
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag_key else 'part' }
-   id: doppler_hz
    label: Doppler Spread (Hz)
    category: Radios
    dtype: real
    default: '0'
    hide: ${ 'none' if doppler_hz else 'part' }
-   id: frequency_offset_hz
    label: Frequency Offset (Hz)
    category: Radios
    dtype: real
    default: '0'
    hide: ${ 'none' if frequency_offset_hz else 'part' }
-   id: clock_offset_ppm
    label: Clock Offset (ppm)
    category: Radios
    dtype: real
    default: '0'
    hide: ${ 'none' if clock_offset_ppm else 'part' }
-   id: phase_noise_deg
    label: Phase Noise (deg RMS)
    category: Radios
    dtype: real
    default: '0'
    hide: ${ 'none' if phase_noise_deg else 'part' }
-   id: linewidth_hz
    label: Linewidth (Hz)
    category: Radios
    dtype: real
    default: '0'
    hide: ${ 'none' if linewidth_hz else 'part' }
-   id: iq_image_db
    label: IQ Image (dB)
    category: Radios
    dtype: raw
    default: None
    options: [None]
    option_labels: ['Off']
    hide: ${ 'part' if iq_image_db is None else 'none' }
-   id: dc_db
    label: DC Offset (dB)
    category: Radios
    dtype: raw
    default: None
    options: [None]
    option_labels: ['Off']
    hide: ${ 'part' if dc_db is None else 'none' }
-   id: tone_db
    label: Tone Level (dB)
    category: Radios
    dtype: raw
    default: None
    options: [None]
    option_labels: ['Off']
    hide: ${ 'part' if tone_db is None else 'none' }
-   id: tone_hz
    label: Tone Frequency (Hz)
    category: Radios
    dtype: real
    default: '0'
    hide: ${ 'none' if tone_hz else 'part' }
-   id: sample_bits
    label: Converter Bits
    category: Radios
    dtype: int
    default: '0'
    hide: ${ 'none' if sample_bits else 'part' }
-   id: reference_power
    label: Reference Power
    category: Radios
    dtype: raw
    default: None
    options: [None]
    option_labels: [From the link]
    hide: ${ 'part' if reference_power is None else 'none' }

inputs:
-   label: in
    dtype: complex
    # Never optional. Companion shows why the module refuses a setting here, but not in an assert.
    optional: >-
        ${ not fbmcclip.channel(link, channel, noise_power, channel_taps=channel_taps,
        fading=fading, seed=seed, sites=sites, radius_km=radius_km, shadowing_db=shadowing_db,
        doppler_hz=doppler_hz, frequency_offset_hz=frequency_offset_hz,
        clock_offset_ppm=clock_offset_ppm, phase_noise_deg=phase_noise_deg,
        linewidth_hz=linewidth_hz, iq_image_db=iq_image_db, dc_db=dc_db, tone_db=tone_db,
        tone_hz=tone_hz, sample_bits=sample_bits, reference_power=reference_power) }

outputs:
-   label: out
    dtype: complex

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.channel(
            ${link or None},
            channel=${channel},
            noise_power=${noise_power},
            channel_taps=${channel_taps or None},
            fading=${fading},
            seed=${seed},
            sites=${sites},
            radius_km=${radius_km},
            shadowing_db=${shadowing_db},
            doppler_hz=${doppler_hz},
            frequency_offset_hz=${frequency_offset_hz},
            clock_offset_ppm=${clock_offset_ppm},
            phase_noise_deg=${phase_noise_deg},
            linewidth_hz=${linewidth_hz},
            iq_image_db=${iq_image_db or None},
            dc_db=${dc_db or None},
            tone_db=${tone_db or None},
            tone_hz=${tone_hz},
            sample_bits=${sample_bits},
            reference_power=${reference_power or None},
            length_tag_key=${length_tag_key})
    callbacks:
    - 'with fbmcclip.keep_last_good(): self.${id}.set_link(${link})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_channel(${channel})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_channel_taps(${channel_taps})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_fading(${fading})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_sites(${sites})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_radius_km(${radius_km})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_shadowing_db(${shadowing_db})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_doppler_hz(${doppler_hz})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_frequency_offset_hz(${frequency_offset_hz})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_clock_offset_ppm(${clock_offset_ppm})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_phase_noise_deg(${phase_noise_deg})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_linewidth_hz(${linewidth_hz})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_iq_image_db(${iq_image_db})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_dc_db(${dc_db})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_tone_db(${tone_db})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_tone_hz(${tone_hz})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_sample_bits(${sample_bits})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_reference_power(${reference_power})'
    # Companion does not see the variable in link.noise_power(...), but does in (link).noise_power.
    - |-
        <%! import re %>\
        <% code = re.sub(r'(?<![\w.])(\w+)(?=\.noise_power\()', r'(\1)', str(noise_power)) %>\
        with fbmcclip.keep_last_good(): self.${id}.set_noise_power(${code})

documentation: |-
    Adds echoes and seeded Gaussian noise, and models two cheap radios.

    Link: gives the sample rate and the frame length, which the multipath profiles, fading, \
    phase noise and all settings in Hz need.

    Channel: a multipath profile of unit energy. Type the ID of a QT GUI Chooser, here or under \
    Fading, to switch while running.

    The channel stvfs has 12 Rayleigh taps, drawn anew for every symbol and tagged each time. Give \
    the link a Cyclic Prefix of 12. Fading must be none, as stvfs fades by itself.

    The channels sfn-veha and sfn-vehb are a single-frequency network: Sites transmitters on a \
    hexagonal grid, each with its own path loss, Shadowing and Vehicular A or B echoes. The user's \
    place in the center cell and all taps are drawn anew for every frame, so Fading must be none. \
    SMT's frames overlap: send each as a burst, or the change of taps interferes.

    Noise Power: of a complex sample, linear. For an Eb/N0 in dB, type link.noise_power(ebn0_db).

    Channel Taps: your own impulse response in place of a profile, a tap for each sample, used as \
    it is.

    Fading: draws each tap anew for every frame. rayleigh-normalized keeps their total energy.

    Radios: each fault on this tab is off by default, and takes a slider. They need the Burst \
    Receiver, as the streaming Receiver does not synchronize.
    - Doppler Spread: each path fades in time, with Jakes' spectrum up to this shift. Fading must \
    be none.
    - Frequency Offset (CFO): anywhere in the sampled band.
    - Clock Offset (SFO): up to 1000 ppm either way, positive for a fast sender.
    - Phase Noise: of a synthesizer with a loop bandwidth of 10 kHz.
    - Linewidth: of a free oscillator, whose phase walks at random.
    - IQ Image: the IQ imbalance of each of the two radios, such as -25.
    - DC Offset and Tone Level: over the Reference Power.
    - Converter Bits: 0 for no ADC. It clips 12 dB above the sum of signal, noise, tone and DC.
    - Reference Power: the input's mean power. The link's is right for the Transmitter, and for a \
    Burst Transmitter whose Full Scale is None.

    Rate: one sample out for each in, but for a Clock Offset.

    Tags: writes the true channel_taps and noise_power at the start of each burst and whenever \
    they change. The receiver follows them.

    Length Tag Key: empty for one continuous stream. Otherwise the tag that gives each burst's \
    length in items; a burst starts from silence, and the tag comes out with the new length.

file_format: 1
