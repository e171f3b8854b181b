// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_fbmcclip_EXPORTS
#define FBMCCLIP_API __GR_ATTR_EXPORT
#else
#define FBMCCLIP_API __GR_ATTR_IMPORT
#endif
