// SPDX-License-Identifier: GPL-3.0-or-later
#include "arq/rate_control.h"

#include <math.h>

/// A report has this weight in the mean, unless it is off by more than chance explains.
static const double WEIGHT = 0.25, JUMP_DB = 1.5;

/// The reserve rests where this share of the packets is damaged. The next slower mode costs a tenth
/// or more of the rate, so fewer losses would not pay.
static const double LOSS_TARGET = 0.05;

/// What a burst that is all lost adds to the reserve. Losses that the SNR does not cause, as those
/// to interference, can cost no more than the most.
static const double RESERVE_STEP_DB = 0.5, MOST_RESERVE_DB = 6;

void fc_measure_margin(fc_margin_meter* meter, fc_rates rates, const fbmcclip_packet* packet)
{
    if (!packet->mode.given || !isfinite(packet->snr_db))
        return;
    const size_t mode = (size_t)packet->mode.value;
    const double promised_db = packet->snr_db - rates.modes[mode].threshold_db;
    if (packet->bytes && packet->margin_db.given && isfinite(packet->margin_db.value))
        meter->echo_loss_db = promised_db - packet->margin_db.value;
    if (mode != meter->mode)
        fc_take_report(meter);
    meter->mode = mode;
    meter->packets++;
    meter->damaged += !packet->bytes;
    meter->sum_db += promised_db - meter->echo_loss_db; // A damaged packet has only its SNR.
}

fc_report fc_take_report(fc_margin_meter* meter)
{
    const double packets = (double)fc_max(meter->packets, 1);
    const fc_report report = {
        meter->packets > 0, meter->mode, meter->sum_db / packets, (double)meter->damaged / packets
    };
    *meter = (fc_margin_meter){ .echo_loss_db = meter->echo_loss_db };
    return report;
}

static double needed_db(fc_rate mode) { return mode.threshold_db - mode.power_db; }

void fc_follow_report(fc_rate_control* control, fc_rates rates, fc_report report, double bursts)
{
    if (!report.given || report.mode >= rates.count)
        return;
    const double change = needed_db(rates.modes[report.mode]) + report.margin_db - control->snr_db;
    control->snr_db += control->is_known && fabs(change) < JUMP_DB ? WEIGHT * change : change;
    control->is_known = true;

    // Losses below the threshold are no news, and nor is success in a mode slower than the best.
    if (report.margin_db < 0 || report.mode < fc_best_mode(control, rates))
        return;
    const double step_db = RESERVE_STEP_DB * fmin(bursts, 1);
    const double reserve_db = control->reserve_db + step_db * (report.damaged - LOSS_TARGET);
    control->reserve_db = fmin(fmax(reserve_db, 0), MOST_RESERVE_DB);
}

size_t fc_best_mode(const fc_rate_control* control, fc_rates rates)
{
    size_t mode = control->is_known ? rates.count - 1 : 0;
    while (mode > 0 && control->snr_db - needed_db(rates.modes[mode]) < control->reserve_db)
        mode--;
    return mode;
}
