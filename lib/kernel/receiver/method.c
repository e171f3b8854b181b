// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/method.h"

static const fc_method PLAIN = { .name = "plain", .guess = fc_guess_softly };

static const fc_method* const METHODS[] = {
    &PLAIN,        &fc_bnc,     &fc_gamp,    &fc_dar, &fc_hard_turbo_dar,
    &fc_turbo_dar, &fc_bicm_id, &fc_td_bicm, &fc_imi, &fc_imi_centroid,
};
FC_DEFINE_CHOICES(fc_method_name, METHODS, METHODS[index]->name)

const fc_method* fc_method_named(const char* name)
{
    return METHODS[fc_choice_index(fc_method_name, name)];
}

size_t fc_method_index(const fc_method* method)
{
    return fc_choice_index(fc_method_name, method->name);
}

fbmcclip_status fc_method_check(const fbmcclip_link* link, const char* name)
{
    const fc_method* method = fc_method_named(name);
    return method->check ? method->check(link, name) : fc_ok();
}

void** fc_workspaces_create(fc_pool* pool, const fbmcclip_link* link)
{
    void** workspaces = FC_NEW(pool, void*, FC_COUNT(METHODS));
    for (size_t i = 0; workspaces && i < FC_COUNT(METHODS); i++) {
        const fc_method* method = METHODS[i];
        if (!method->create_workspace || fc_method_check(link, method->name).code != FBMCCLIP_OK)
            continue;
        for (size_t earlier = 0; earlier < i && !workspaces[i]; earlier++)
            if (METHODS[earlier]->create_workspace == method->create_workspace)
                workspaces[i] = workspaces[earlier];
        if (!workspaces[i])
            workspaces[i] = method->create_workspace(pool, link);
        if (!workspaces[i])
            return NULL;
    }
    return workspaces;
}
