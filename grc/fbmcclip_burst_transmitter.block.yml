id: fbmcclip_burst_transmitter
label: OFDM/FBMC Burst Transmitter (Packet Modem)
category: '[Clipped OFDM and FBMC]'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: fbmcclip_link_0
-   id: mode
    label: Mode
    dtype: raw
    default: None
    options: [None]
    option_labels: [From link]
    hide: ${ 'part' if mode is None else 'none' }
-   id: shared_symbols
    label: Shared Symbols
    dtype: int
    default: '512'
    hide: part
-   id: full_scale
    label: Full Scale
    dtype: raw
    default: '1.0'
    options: ['1.0', None]
    option_labels: ['1.0', Unscaled]
-   id: gap_samples
    label: Gap (samples)
    dtype: int
    default: '0'
    hide: ${ 'none' if gap_samples else 'part' }
-   id: queue_seconds
    label: Queue Limit (s)
    dtype: raw
    default: None
    options: [None]
    option_labels: [64 MB]
    hide: ${ 'part' if queue_seconds is None else 'none' }
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: packet_len

inputs:
-   domain: message
    id: pdus

outputs:
-   label: out
    dtype: complex
    # Never optional. Companion shows why the module refuses a setting here, but not in an assert.
    optional: >-
        ${ not fbmcclip.burst_transmitter(link, full_scale=full_scale, gap_samples=gap_samples,
        mode=mode, shared_symbols=shared_symbols, queue_seconds=queue_seconds) }

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.burst_transmitter(
            ${link},
            mode=${mode},
            shared_symbols=${shared_symbols},
            full_scale=${full_scale or None},
            gap_samples=${gap_samples},
            queue_seconds=${queue_seconds},
            length_tag_key=${length_tag_key})
    callbacks:
    - 'with fbmcclip.keep_last_good(): self.${id}.set_link(${link})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_mode(${mode})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_shared_symbols(${shared_symbols})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_full_scale(${full_scale})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_gap_samples(${gap_samples})'
    - 'with fbmcclip.keep_last_good(): self.${id}.set_queue_seconds(${queue_seconds})'

documentation: |-
    Sends PDUs in bursts that the Burst Receiver can find: a preamble, a header, and the packets \
    in coded frames, with a CRC-32 for each.

    Input: PDUs of 1 to 65535 bytes. Their metadata is not sent. Other messages are refused with a \
    warning, and so are packets while 64 MB wait to be sent.

    Link: OFDM or SMT, such as the preset radio-ofdm or radio-smt. With modem-ofdm and modem-smt, \
    a new clipping level applies from the next burst on, whose header tells it to the receiver.

    Mode: for the radio- presets, from 0 (0.24 bits a sample, sturdiest) to 13 (4.2 bits). The \
    header tells it to the receiver. The key mode in a PDU's metadata overrules it.

    Shared Symbols: for the radio- presets, packets that wait share a burst of up to so many \
    symbols. With 0, each has its own.

    Full Scale: no sample's magnitude exceeds it. An SDR sink takes up to 1. Unscaled keeps the \
    scale of the Transmitter, which the Amplifier block and link.noise_power expect.

    Gap: so many more zeros end each burst, and count in its length. The receiver needs none.

    Queue Limit: a packet is refused while those that wait would take so many seconds to send. \
    It bounds the delay of a source that is faster than the air.

    Rate: sample_rate * oversampling samples a second while it sends. Without PDUs, no samples \
    come.

    Tags: tx_sob and the length on each burst's first sample, and tx_eob on its last. A USRP Sink \
    follows tx_sob and tx_eob. A tx_time in the PDU's metadata goes on the first sample too. \
    Ahead of a Soapy or PlutoSDR sink, put a Burst Padder.

    Length Tag Key: the key of the length. Empty writes no length.

file_format: 1
