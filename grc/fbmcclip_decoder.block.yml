id: fbmcclip_decoder
label: Frame Decoder (Log-MAP, BCJR, Turbo, LDPC)
category: '[Clipped OFDM and FBMC]/Stages'
flags: [python]

parameters:
-   id: link
    label: Link
    dtype: raw
    default: fbmcclip_link_0
-   id: decoder_iterations
    label: Decoder Iterations
    dtype: int
    default: '4'
    hide: part
-   id: extrinsic_scale
    label: Turbo Extrinsic Scale
    dtype: real
    default: '0.75'
    hide: part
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
- ${ 1 <= decoder_iterations <= 100 }
- ${ 0 <= extrinsic_scale <= 1 }

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.decoder(
            ${link},
            decoder_iterations=${decoder_iterations},
            extrinsic_scale=${extrinsic_scale},
            length_tag_key=${length_tag_key})
    callbacks:
    - 'with fbmcclip.keep_last_good(): self.${id}.set_link(${link})'

documentation: |-
    Undoes the Frame Encoder: deinterleaves, decodes and descrambles.

    Input: an LLR, ln P(1)/P(0), for each coded bit. A partial last frame is dropped.

    Outputs: one bit a byte and, optionally, the extrinsic LLR of each coded bit, in the order of \
    the input.

    Rate: link.info_bits bits and link.coded_bits extrinsic LLRs for every link.coded_bits in.

    Decoder Iterations: a turbo code runs both its halves that often. LDPC runs up to 8 times as \
    many, and stops when its checks hold.

    Turbo Extrinsic Scale: each half is given the other's extrinsic LLRs times this.

    Tags: those from upstream come out at the matching position.

    Length Tag Key: empty for one continuous stream. Otherwise the tag that gives each burst's \
    length in items; a burst starts from silence, and the tag comes out with the new length.

file_format: 1
