id: fbmcclip_burst_padder
label: Burst Padder (Steady Stream for an SDR)
category: '[Clipped OFDM and FBMC]'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate
-   id: flush_samples
    label: Flush (samples)
    dtype: int
    default: '262144'
    hide: part
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: packet_len
    hide: part

inputs:
-   label: in
    dtype: complex

outputs:
-   label: out
    dtype: complex
    # Never optional. Companion shows why the module refuses a setting here, but not in an assert.
    optional: ${ not fbmcclip.burst_padder(sample_rate, flush_samples=flush_samples) }

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.burst_padder(
            sample_rate=${sample_rate},
            flush_samples=${flush_samples},
            length_tag_key=${length_tag_key})

documentation: |-
    Makes a steady stream of tagged bursts: zeros come whenever no burst is there, and never \
    inside one. Put it just ahead of a Soapy or PlutoSDR sink, whose driver would hold a burst \
    back until a whole buffer is full. Give that sink no length tag key.

    Sample Rate: the radio's. It times 20 ms of zeros ahead of the first burst, and a wait of up \
    to 10 ms for a burst that follows another.

    Flush: when the input ends, zeros follow until the last burst is due to have left the radio, \
    and then so many more. It should be two of the driver's buffers.

    Rate: whatever the sink takes. Without a radio, put a Throttle behind this block.

    Tags: a burst ends at tx_eob, or where its length says. Those two, tx_sob and tx_time are left \
    out. Other tags stay on their samples.

    Length Tag Key: the key of the length. Empty reads none.

file_format: 1
