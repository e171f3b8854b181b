// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/method.h"

static const fc_method PLAIN = { "plain", NULL };

static const fc_method* const METHODS[] = { &PLAIN, &fc_bnc };
FC_DEFINE_CHOICES(fc_method_name, METHODS, METHODS[index]->name)

const fc_method* fc_method_named(const char* name)
{
    return METHODS[fc_choice_index(fc_method_name, name)];
}
