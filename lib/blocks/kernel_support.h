// SPDX-License-Identifier: GPL-3.0-or-later
// The kernel as C++ sees it: its headers with C linkage, exceptions, and ownership.
#pragma once

#include <gnuradio/fbmcclip/link.h>

#include <optional>
#include <stdexcept>

extern "C" {
#include "amplifier/model_rows.h"
#include "arq/sender.h"
#include "burst/burst_receiver.h"
#include "burst/modes.h"
#include "burst/packing.h"
#include "chain/receiver.h"
#include "coding/decoder.h"
#include "coding/encoder.h"
#include "dsp/clipper.h"
#include "linearization/fit.h"
#include "linearization/linearizer.h"
#include "link/channel_settings.h"
#include "link/levels.h"
#include "link/link.h"
#include "link/receiver_settings.h"
#include "mapping/stream_demapper.h"
#include "measure/cross_spectrum.h"
#include "measure/error_counter.h"
#include "measure/exit_chart.h"
#include "measure/fft_time.h"
#include "measure/frame_trial.h"
#include "measure/learner.h"
#include "measure/peak_meter.h"
#include "measure/signal_meter.h"
#include "measure/survey.h"
#include "model/modulator.h"
#include "model/predistorter.h"
#include "model/refilter.h"
#include "reduction/crest/plan.h"
#include "reduction/rcfbd.h"
#include "reduction/vector_rcfbd.h"
#include "simd/denormals.h"
#include "sync/capture.h"
#include "waveform/analyzer.h"
}

namespace gr::fbmcclip
{

/// Links, blocks and the bindings call it before they plan, as GNU Radio uses FFTW's planner too.
FBMCCLIP_API void share_planner_lock();

inline void check(const fbmcclip_status& status)
{
    if (status.code == FBMCCLIP_NO_MEMORY)
        throw std::bad_alloc();
    if (status.code != FBMCCLIP_OK)
        throw std::invalid_argument(status.message);
}

/// Passes on what a kernel's create function returned, unless it ran out of memory.
template <typename Result>
Result created(Result result)
{
    if (!result)
        throw std::bad_alloc();
    return result;
}

inline void check_count(const char* name, int64_t value, double least, double most)
{
    check(fc_check_range(name, static_cast<double>(value), least, most));
}

inline fbmcclip_optional to_kernel(std::optional<double> number)
{
    return { number.has_value(), number.value_or(0) };
}

inline const fbmcclip_link* optional_kernel(const link::sptr& link)
{
    return link ? link->kernel() : nullptr;
}

inline const fbmcclip_link* kernel_of(const link::sptr& link)
{
    check(fc_check_link(optional_kernel(link)));
    return link->kernel();
}

template <typename Kernel>
using owned = std::unique_ptr<Kernel, void (*)(Kernel*)>;

/// Calls a create function of the public C API, whose last argument receives the object.
template <typename Kernel, typename Create, typename... Arguments>
owned<Kernel> create_owned(Create create, void (*destroy)(Kernel*), Arguments... arguments)
{
    Kernel* kernel = nullptr;
    check(create(arguments..., &kernel));
    return { kernel, destroy };
}

} // namespace gr::fbmcclip
