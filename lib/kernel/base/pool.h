// SPDX-License-Identifier: GPL-3.0-or-later
// A pool owns all the memory and plans of one object and its parts, and frees them together.
// So a part has a create function and no destroy. Once memory has run out, every later request
// fails too. A part that ends in FC_KEEP therefore comes out as NULL, and needs a check of its own
// only before it uses what it has asked for.
#pragma once

#include "base/base.h"

typedef struct fc_pool fc_pool;

fc_pool* fc_pool_create(void);
void fc_pool_destroy(fc_pool* pool);

/// Whether memory has run out. So it has for a NULL pool.
bool fc_pool_failed(const fc_pool* pool);

/// For a part that has run out of something else. Returns NULL.
void* fc_pool_fail(fc_pool* pool);

/// Zeroed and aligned to 64 bytes.
void* fc_pool_alloc(fc_pool* pool, size_t count, size_t size);
void* fc_pool_copy(fc_pool* pool, const void* items, size_t count, size_t size);

/// Has `release(resource)` called with the pool's destruction, or at once if that cannot be noted.
/// A NULL resource counts as memory that has run out.
bool fc_pool_adopt(fc_pool* pool, void* resource, void (*release)(void*));

/// Ends the making of an object: if it came out as NULL, frees the pool and reports no memory.
fbmcclip_status fc_pool_settle(fc_pool* pool, const void* object);

static inline void fc_pool_leave(fc_pool* const* pool) { fc_pool_destroy(*pool); }

/// Declares a pool that is destroyed with its scope, whichever way that is left.
#define FC_SCRATCH_POOL(name) \
    __attribute__((cleanup(fc_pool_leave))) fc_pool* const name = fc_pool_create()

/// Moves a struct that was put together on the stack into the pool.
#define FC_KEEP(pool, object) fc_pool_copy(pool, &(object), 1, sizeof(object))

#define FC_NEW(pool, type, count) ((type*)fc_pool_alloc(pool, count, sizeof(type)))
