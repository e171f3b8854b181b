// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/settings.h"

#include <stdio.h>
#include <string.h>

fbmcclip_status fc_check_range(const char* setting, double value, double least, double most)
{
    if (value >= least && value <= most) // False for NaN.
        return fc_ok();
    return fc_invalid("%s must be from %.16g to %.16g, not %.16g", setting, least, most, value);
}

size_t fc_choice_index(fc_choices choices, const char* name)
{
    size_t index = 0;
    while (choices(index) && strcmp(choices(index), name) != 0)
        index++;
    return index;
}

fbmcclip_status fc_check_choice(const char* setting, const char** name, fc_choices choices)
{
    const char* given = *name ? *name : "";
    const char* known = choices(fc_choice_index(choices, given));
    if (known) {
        *name = known;
        return fc_ok();
    }
    char list[160] = "";
    for (size_t i = 0; choices(i); i++) {
        const size_t used = strlen(list);
        (void)snprintf(list + used, sizeof list - used, "%s%s", i ? ", " : "", choices(i));
    }
    return fc_invalid("%s must be one of %s, not '%.40s'", setting, list, given);
}

fbmcclip_status fc_check_taps(fbmcclip_taps taps, size_t most)
{
    if (taps.count == 0)
        return fc_ok();
    if (taps.count > most)
        return fc_invalid("channel_taps must be at most %zu taps long, not %zu", most, taps.count);
    double energy = 0;
    for (size_t i = 0; taps.values && i < taps.count; i++)
        energy += fc_norm(taps.values[i]);
    if (energy >= 1 / FC_MAX_POWER && energy <= FC_MAX_POWER)
        return fc_ok();
    return fc_invalid("channel_taps must be finite, with an energy from %g to %g, not %g",
                      1 / FC_MAX_POWER,
                      FC_MAX_POWER,
                      energy);
}

static fbmcclip_status check_number(const fc_setting* setting, double value)
{
    return fc_check_range(setting->name, value, setting->least, setting->most);
}

static fbmcclip_status check_name_if_given(const fc_setting* setting, const char** name)
{
    return *name ? fc_check_choice(setting->name, name, setting->choices) : fc_ok();
}

static fbmcclip_status check(const fc_setting* setting, void* field)
{
    switch (setting->kind) {
    case FC_INTEGER:
        return check_number(setting, (double)*(const int64_t*)field);
    case FC_REAL:
        return check_number(setting, *(const double*)field);
    case FC_OPTIONAL: {
        const fbmcclip_optional* number = field;
        return number->given ? check_number(setting, number->value) : fc_ok();
    }
    case FC_SWITCH: {
        const fbmcclip_optional* state = field;
        if (state->given && state->value != 0 && state->value != 1)
            return fc_invalid("%s must be 0 or 1, not %g", setting->name, state->value);
        break;
    }
    case FC_NAME:
        return fc_check_choice(setting->name, field, setting->choices);
    case FC_PULSE:
        return check_name_if_given(setting, &((fbmcclip_pulse*)field)->name);
    case FC_CONSTELLATION:
        return check_name_if_given(setting, &((fbmcclip_constellation*)field)->name);
    case FC_AMPLIFIER:
        return check_name_if_given(setting, &((fbmcclip_amplifier*)field)->name);
    case FC_TAPS:
    case FC_CARRIERS:
        break; // What a list may hold depends on other settings, so its owner checks it.
    }
    return fc_ok();
}

fbmcclip_status fc_settings_check(const fc_setting* table, void* config)
{
    for (const fc_setting* setting = table; setting->name; setting++)
        FC_TRY(check(setting, (char*)config + setting->offset));
    return fc_ok();
}

const fc_setting* fc_setting_named(const fc_setting* table, const char* name)
{
    for (const fc_setting* setting = table; setting->name; setting++)
        if (strcmp(setting->name, name) == 0)
            return setting;
    return NULL;
}

fbmcclip_status fc_setting_check(const fc_setting* table, const char* name, void* value)
{
    return check(fc_setting_named(table, name), value);
}

/// A setting as a name, a count, and bytes: each kind has some of the three.
typedef struct {
    const char* name;
    size_t count;
    const void* items;
    size_t item_size;
} contents;

static contents contents_of(const fc_setting* setting, const void* config)
{
    const void* field = (const char*)config + setting->offset;
    const fbmcclip_optional* number = field;
    const fbmcclip_taps* taps = field;
    const fbmcclip_carriers* carriers = field;
    const fbmcclip_pulse* pulse = field;
    const fbmcclip_constellation* points = field;
    const fbmcclip_amplifier* table = field;
    switch (setting->kind) {
    case FC_AMPLIFIER:
        if (table->model)
            return (contents){ NULL, 1, table->model, sizeof *table->model };
        return (contents){ table->name, table->count, table->rows, sizeof *table->rows };
    case FC_OPTIONAL:
    case FC_SWITCH:
        return (contents){ NULL, number->given, &number->value, sizeof(double) };
    case FC_NAME:
        return (contents){ .name = *(const char* const*)field };
    case FC_TAPS:
        return (contents){ NULL, taps->count, taps->values, sizeof(fc_complex) };
    case FC_CARRIERS:
        return (contents){ NULL, (size_t)carriers->count, carriers->bins, sizeof(int64_t) };
    case FC_PULSE:
        return (contents){ pulse->name, pulse->count, pulse->taps, sizeof(float) };
    case FC_CONSTELLATION:
        return (contents){ points->name, points->count, points->points, sizeof(fc_complex) };
    default:
        return (contents){ NULL, 1, field, sizeof(int64_t) };
    }
}

bool fc_setting_agrees(const fc_setting* setting, const void* config, const void* other)
{
    const contents a = contents_of(setting, config), b = contents_of(setting, other);
    if (a.name || b.name)
        return a.name == b.name;
    if (!a.items || !b.items)
        return a.count == b.count && a.items == b.items;
    return a.count == b.count && memcmp(a.items, b.items, a.count * a.item_size) == 0;
}
