id: fbmcclip_transceiver
label: OFDM/FBMC Transceiver (Two-Way Link, ARQ)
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
    option_labels: [Adaptive]
-   id: full_scale
    label: Full Scale
    dtype: raw
    default: '1.0'
    options: ['1.0', None]
    option_labels: ['1.0', Unscaled]
-   id: max_retries
    label: Max Retries
    dtype: int
    default: '7'
    hide: part
-   id: queue_seconds
    label: Queue Limit (s)
    dtype: real
    default: '0.5'
    hide: part
-   id: lead_samples
    label: Lead (samples)
    dtype: int
    default: '8192'
    hide: part
-   id: linearize
    label: Far-End Predistortion (DPD)
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['Off', 'On']
    hide: ${ 'none' if linearize else 'part' }
-   id: max_drive
    label: Max Drive
    dtype: real
    default: '1.0'
    hide: ${ 'none' if linearize else 'all' }

inputs:
-   label: in
    dtype: complex
    # Never optional. Companion shows why the module refuses a setting here, but not in an assert.
    optional: >-
        ${ not fbmcclip.transceiver(link, mode=mode, full_scale=full_scale,
        max_retries=max_retries, queue_seconds=queue_seconds, lead_samples=lead_samples,
        linearize=linearize, max_drive=max_drive) }
-   domain: message
    id: pdus
    optional: true

outputs:
-   label: out
    dtype: complex
-   domain: message
    id: pdus
    optional: true

templates:
    imports: from gnuradio import fbmcclip
    make: |-
        fbmcclip.transceiver(
            ${link},
            mode=${mode},
            full_scale=${full_scale or None},
            max_retries=${max_retries},
            queue_seconds=${queue_seconds},
            lead_samples=${lead_samples},
            linearize=${linearize},
            max_drive=${max_drive})
    callbacks:
    - 'with fbmcclip.keep_last_good(): self.${id}.set_mode(${mode})'

documentation: |-
    One end of a full-duplex link. PDUs of 1 to 4096 bytes leave the far end in order and once. \
    It acknowledges them, sends lost ones again, and chooses the mode from what the far end \
    reports. Nothing is encrypted or authenticated.

    Link: the preset radio-ofdm or radio-smt, the same at both ends.

    Mode: from 0 to 13, to hold the PDUs to one.

    Full Scale: no sample's magnitude exceeds it. An SDR sink takes up to 1.

    Max Retries: a PDU is given up after so many more attempts.

    Queue Limit: a PDU that has waited so long is dropped. CoDel drops some sooner, to keep the \
    queue short.

    Lead: the output runs so many samples ahead of the input. With a radio, make it longer than \
    the driver's buffers of both directions, such as a tenth of a second.

    Far-End Predistortion: the far end measures this end's amplifier, and this end straightens \
    it. Full Scale is then the peak before that, and no sample's magnitude exceeds Max Drive. The \
    link needs an oversampling of 3 or more, to leave room for the correction.

    Rate: sample_rate * oversampling samples a second, in and out. The input is its clock, and \
    the output a steady stream of bursts and zeros. Two of them may be joined crosswise in one \
    flowgraph, with one Throttle.

    Tags: none are read or written.

    A Function Probe can read state and counts.

file_format: 1
