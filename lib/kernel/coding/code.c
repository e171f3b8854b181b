// SPDX-License-Identifier: GPL-3.0-or-later
#include "coding/code.h"

#include "base/settings.h"

static const fc_code_type* const CODES[] = { &fc_uncoded,   &fc_rsc,  &fc_turbo,
                                             &fc_turbo_lte, &fc_ldpc, &fc_ldpc_matched };
FC_DEFINE_CHOICES(fc_code_name, CODES, CODES[index]->name)

const fc_code_type* fc_code_named(const char* name)
{
    return CODES[fc_choice_index(fc_code_name, name)];
}

static const char* const FEEDBACKS[] = { "posterior", "extrinsic" };
FC_DEFINE_CHOICES(fc_feedback_name, FEEDBACKS, FEEDBACKS[index])
