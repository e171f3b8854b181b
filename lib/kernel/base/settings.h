// SPDX-License-Identifier: GPL-3.0-or-later
// Tables that describe a config struct. Validation reads them, and so do the Python bindings and
// the command line, which therefore know no setting of their own.
#pragma once

#include "base/status.h"

typedef enum {
    FC_INTEGER,       ///< int64_t
    FC_REAL,          ///< double
    FC_OPTIONAL,      ///< fbmcclip_optional
    FC_NAME,          ///< const char*
    FC_TAPS,          ///< fbmcclip_taps
    FC_CARRIERS,      ///< fbmcclip_carriers
    FC_PULSE,         ///< fbmcclip_pulse
    FC_CONSTELLATION, ///< fbmcclip_constellation
    FC_AMPLIFIER,     ///< fbmcclip_amplifier
    FC_SWITCH,        ///< fbmcclip_optional, of 0 or 1
} fc_setting_kind;

/// The names to choose from, by index; NULL past the last.
typedef const char* (*fc_choices)(size_t index);

typedef struct {
    const char* name; ///< NULL ends a table.
    size_t offset;
    fc_setting_kind kind;
    const char* help;
    double least; ///< The range of a number, ends included.
    double most;
    fc_choices choices;
} fc_setting;

/// The first two members of a table's row.
#define FC_FIELD(type, field) #field, offsetof(type, field)

/// Defines an fc_choices function, from an expression for the name at `index`.
#define FC_DEFINE_CHOICES(function, table, name) \
    const char* function(size_t index) { return index < FC_COUNT(table) ? (name) : NULL; }

#define FC_MAX_SEED 9007199254740991.0 // 2^53 - 1, the most that JSON carries exactly.
#define FC_MAX_POWER 1e12              // +120 dB; its square still fits a float.

/// Checks each setting on its own. Names are replaced by the library's equal, lasting strings.
fbmcclip_status fc_settings_check(const fc_setting* table, void* config);

/// Checks one value, of the type that the table's setting `name` has, in the same way.
fbmcclip_status fc_setting_check(const fc_setting* table, const char* name, void* value);

/// Whether two checked configs agree in one setting.
bool fc_setting_agrees(const fc_setting* setting, const void* config, const void* other);

/// NULL if there is none.
const fc_setting* fc_setting_named(const fc_setting* table, const char* name);

fbmcclip_status fc_check_range(const char* setting, double value, double least, double most);
fbmcclip_status fc_check_choice(const char* setting, const char** name, fc_choices choices);

/// The index of a name that has passed fc_check_choice().
size_t fc_choice_index(fc_choices choices, const char* name);

/// Taps must be finite, at most `most` in number, and not all zero. No taps at all are fine.
fbmcclip_status fc_check_taps(fbmcclip_taps taps, size_t most);
