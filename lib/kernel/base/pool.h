// SPDX-License-Identifier: GPL-3.0-or-later
// A pool owns all the memory and plans of one object and its parts, and frees them together.
// So a part has a create function, which returns NULL when memory runs out, and no destroy.
#pragma once

#include "base/base.h"

typedef struct fc_pool fc_pool;

fc_pool* fc_pool_create(void);
void fc_pool_destroy(fc_pool* pool);

/// Zeroed and aligned to 64 bytes. NULL if memory runs out, or if `pool` is NULL.
void* fc_pool_alloc(fc_pool* pool, size_t count, size_t size);
void* fc_pool_copy(fc_pool* pool, const void* items, size_t count, size_t size);

/// Has `release(resource)` called with the pool's destruction, or at once if that cannot be noted.
bool fc_pool_adopt(fc_pool* pool, void* resource, void (*release)(void*));

/// Ends the making of an object: if it came out as NULL, frees the pool and reports no memory.
fbmcclip_status fc_pool_settle(fc_pool* pool, const void* object);

/// Moves a struct that was put together on the stack into the pool.
#define FC_KEEP(pool, object) fc_pool_copy(pool, &(object), 1, sizeof(object))

#define FC_NEW(pool, type, count) ((type*)fc_pool_alloc(pool, count, sizeof(type)))
