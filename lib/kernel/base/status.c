// SPDX-License-Identifier: GPL-3.0-or-later
#include "base/status.h"

#include <stdarg.h>
#include <stdio.h>

fbmcclip_status fc_ok(void) { return (fbmcclip_status){ FBMCCLIP_OK, "" }; }

fbmcclip_status fc_no_memory(void)
{
    return (fbmcclip_status){ FBMCCLIP_NO_MEMORY, "not enough memory for this link" };
}

fbmcclip_status fc_invalid(const char* format, ...)
{
    fbmcclip_status status = { FBMCCLIP_INVALID, "" };
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(status.message, sizeof status.message, format, arguments);
    va_end(arguments);
    return status;
}
