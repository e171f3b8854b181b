// SPDX-License-Identifier: GPL-3.0-or-later
// A fitted model as a message: a dict with the keys of its file, whose lists are flat f64 vectors.
#pragma once

#include "kernel_support.h"
#include "tags.h"

namespace gr::fbmcclip
{

inline pmt::pmt_t message_of(const fbmcclip_amplifier_model& model)
{
    const fc_model_rows rows = fc_rows_of(&model);
    return tags::dict_of({ { "sample_rate", pmt::from_double(model.sample_rate) },
                           { "max_input", pmt::from_double(model.max_input) },
                           { "rms_input", pmt::from_double(model.rms_input) },
                           { "band", pmt::init_f64vector(2, { model.band_low, model.band_high }) },
                           { "taps", pmt::init_f64vector(rows.tap_numbers, rows.taps) },
                           { "terms", pmt::init_f64vector(rows.term_numbers, rows.terms) } });
}

/// Throws if it is no such dict. The values are left for a link to check.
inline fbmcclip_amplifier_model model_of(const pmt::pmt_t& message)
{
    const auto value = [&](const char* key) {
        if (!pmt::is_dict(message) || !pmt::dict_has_key(message, pmt::intern(key)))
            throw std::invalid_argument(std::string("a model must be a dict with the key ") + key);
        return pmt::dict_ref(message, pmt::intern(key), pmt::PMT_NIL);
    };
    const std::vector<double> band = pmt::f64vector_elements(value("band")),
                              taps = pmt::f64vector_elements(value("taps")),
                              terms = pmt::f64vector_elements(value("terms"));
    const pmt::pmt_t rate = value("sample_rate");
    fbmcclip_amplifier_model model{ pmt::is_null(rate) ? 0 : pmt::to_double(rate),
                                    pmt::to_double(value("max_input")),
                                    pmt::to_double(value("rms_input")),
                                    band.at(0),
                                    band.at(1) };
    check(fc_read_taps(taps.data(), taps.size(), &model));
    check(fc_read_terms(terms.data(), terms.size(), &model));
    return model;
}

} // namespace gr::fbmcclip
