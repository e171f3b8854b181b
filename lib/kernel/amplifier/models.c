// SPDX-License-Identifier: GPL-3.0-or-later
#include "amplifier/models.h"

#include "base/settings.h"

#include <math.h>
#include <string.h>

static fc_complex polar(double magnitude, double degrees)
{
    return (fc_complex)(magnitude * cexp(I * degrees * FC_PI / 180));
}

static fc_complex linear(const fbmcclip_link_config* config, double amplitude)
{
    (void)config;
    (void)amplitude;
    return 1;
}

static fc_complex limiter(const fbmcclip_link_config* config, double amplitude)
{
    (void)config;
    return (float)(1 / fmax(amplitude, 1));
}

/// Rapp's curve, with a phase that grows with the output power.
static fc_complex rapp(const fbmcclip_link_config* config, double amplitude)
{
    const double twice = 2 * config->rapp_smoothness;
    const double gain =
        pow(1 + pow(fmin(amplitude, 1 / amplitude), twice), -1 / twice) / fmax(amplitude, 1);
    return polar(gain, config->rapp_phase_deg * pow(gain * amplitude, 2));
}

/// Saleh's curves. Scaled, the output is r / (1 + r^2 / 4), which peaks at r = 2 and then falls.
static fc_complex saleh(const fbmcclip_link_config* config, double amplitude)
{
    const double power = amplitude * amplitude, knee = config->saleh_phase_knee * power;
    return polar(1 / (1 + power / 4), config->saleh_phase_deg * knee / (1 + knee));
}

static const struct {
    const char* name;
    fc_complex (*gain)(const fbmcclip_link_config* config, double amplitude);
} MODELS[] = { { "none", linear }, { "limiter", limiter }, { "rapp", rapp }, { "saleh", saleh } };
FC_DEFINE_CHOICES(fc_amplifier_name, MODELS, MODELS[index].name)

bool fc_amplifier_is(fbmcclip_amplifier setting, const char* name)
{
    return setting.name && strcmp(setting.name, name) == 0;
}

fbmcclip_status fc_amplifier_check(fbmcclip_amplifier setting)
{
    if (setting.name)
        return fc_ok();
    if (!setting.rows || setting.count < 2 || setting.count > FC_MAX_AMPLIFIER_ROWS)
        return fc_invalid("amplifier must be a name, or a table of 2 to %d rows, not %zu",
                          FC_MAX_AMPLIFIER_ROWS,
                          setting.count);
    for (size_t i = 0; i < setting.count; i++) {
        const fbmcclip_amplifier_row row = setting.rows[i];
        const double gain =
            (row.output / row.input) / (setting.rows[0].output / setting.rows[0].input);
        if (!(row.input > (i ? setting.rows[i - 1].input : 0) && row.output > 0 &&
              isfinite(row.phase_deg)))
            return fc_invalid("amplifier must have rising inputs and outputs above 0, all finite, "
                              "unlike its row %zu",
                              i + 1);
        if (!(gain > 1e-6 && gain < 1e3))
            return fc_invalid("amplifier must have gains from -120 to 60 dB over that of its first "
                              "row, unlike its row %zu",
                              i + 1);
    }
    return fc_ok();
}

// The first row gives the small-signal gain and phase, and the largest output the saturation.
// Between rows the curves are straight, and beyond the last they stay as they are.
static void
table_gains(fbmcclip_amplifier table, const double* amplitudes, fc_complex* gains, size_t count)
{
    const fbmcclip_amplifier_row *first = table.rows, *last = first + table.count - 1, *row = first;
    double saturation = 0;
    for (size_t i = 0; i < table.count; i++)
        saturation = fmax(saturation, table.rows[i].output);
    for (size_t i = 0; i < count; i++) {
        const double input = amplitudes[i] * saturation / first->output * first->input;
        while (row + 1 < last && input > row[1].input)
            row++;
        const double share = fmin((input - row->input) / (row[1].input - row->input), 1);
        const double output = row->output + share * (row[1].output - row->output);
        const double phase = row->phase_deg + share * (row[1].phase_deg - row->phase_deg);
        gains[i] = input <= first->input
                       ? 1
                       : polar(output / saturation / amplitudes[i], phase - first->phase_deg);
    }
}

void fc_model_gains(const fbmcclip_link_config* config,
                    const double* amplitudes,
                    fc_complex* gains,
                    size_t count)
{
    if (!config->amplifier.name) {
        table_gains(config->amplifier, amplitudes, gains, count);
        return;
    }
    const size_t model = fc_choice_index(fc_amplifier_name, config->amplifier.name);
    for (size_t i = 0; i < count; i++)
        gains[i] = MODELS[model].gain(config, amplitudes[i]);
}
