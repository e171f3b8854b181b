id: fbmcclip_decoder
label: Frame Decoder (Log-MAP, BCJR)
category: '[Clipped OFDM and FBMC]/Stages'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: fbmcclip_link_0
-   id: length_tag_key
    label: Length Tag Key
    dtype: string
    default: ''
    hide: ${ 'none' if length_tag_key else 'part' }

inputs:
-   label: llr
    dtype: float

outputs:
-   label: bits
    dtype: byte
-   label: extrinsic
    dtype: float
    optional: true

asserts:
- ${ isinstance(link, fbmcclip.link) }

templates:
    imports: from gnuradio import fbmcclip
    make: fbmcclip.decoder(${link}, length_tag_key=${length_tag_key})
    callbacks:
    - set_link(${link})

documentation: |-
    Undoes the Frame Encoder: deinterleaves, decodes and descrambles.

    Input: an LLR, ln P(1)/P(0), for each coded bit. A partial last frame is dropped.

    Outputs: one bit a byte and, optionally, the extrinsic LLR of each coded bit, in the order of \
    the input.

    Rate: link.info_bits bits and link.coded_bits extrinsic LLRs for every link.coded_bits in.

    Tags: those from upstream come out at the matching position.

    Length Tag Key: empty for one continuous stream. Otherwise the tag that gives each burst's \
    length in items; a burst starts from silence, and the tag comes out with the new length.

file_format: 1
