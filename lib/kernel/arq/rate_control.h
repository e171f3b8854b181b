// SPDX-License-Identifier: GPL-3.0-or-later
// Link adaptation. The receiver reports its margin, from which the sender predicts that of every
// mode. An outer loop learns from the losses how much margin a mode really needs.
#pragma once

#include "arq/frames.h"

typedef struct {
    double threshold_db;
    double power_db;    ///< The mean that it is sent at, over any one reference.
    size_t burst_bytes; ///< What fills a burst of the usual length.
} fc_rate;

/// By rising rate.
typedef struct {
    const fc_rate* modes;
    size_t count;
} fc_rates;

/// The receiver's half. It starts as zeros.
typedef struct {
    size_t mode, packets, damaged; ///< Since the last report.
    double sum_db;
    double echo_loss_db; ///< By how much the last margin was below what its SNR promised.
} fc_margin_meter;

void fc_measure_margin(fc_margin_meter* meter, fc_rates rates, const fbmcclip_packet* packet);
fc_report fc_take_report(fc_margin_meter* meter);

/// The sender's half. It starts as zeros.
typedef struct {
    bool is_known;
    double snr_db;     ///< At the far end, with echoes counted, of a mode whose `power_db` is 0.
    double reserve_db; ///< The margin that a mode must have.
} fc_rate_control;

/// `bursts` is the time that the report covers, in usual bursts.
void fc_follow_report(fc_rate_control* control, fc_rates rates, fc_report report, double bursts);

/// The fastest that has the reserve, or else 0.
size_t fc_best_mode(const fc_rate_control* control, fc_rates rates);
