// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/crew.h"

#include "receiver/receiver_settings.h"
#include "simd/denormals.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>

/// Where one frame is decoded, by whichever thread is free.
typedef struct {
    fc_loop* loop; ///< Its own tools, on the frames of the crew's loop.
    uint8_t* bits;
    bool is_due;
} desk;

struct fc_crew {
    fc_loop* loop;
    desk* desks;
    size_t desk_count; ///< One more than frames are out, so that the last one back keeps its desk.
    pthread_t* threads;
    size_t thread_count;
    uint64_t collected; ///< Frames; each goes to the desk of its number, modulo `desk_count`.
    bool last_needs_neighbors;

    pthread_mutex_t mutex; ///< For what follows, and `is_due`.
    pthread_cond_t has_work, has_result;
    uint64_t handed, begun;
    bool is_dismissed;
};

static desk* desk_of(const fc_crew* self, uint64_t frame)
{
    return &self->desks[frame % fc_divisor(self->desk_count)];
}

/// Waits for a frame. Returns NULL once the crew is dismissed.
static desk* next_desk(fc_crew* self)
{
    pthread_mutex_lock(&self->mutex);
    while (self->begun == self->handed && !self->is_dismissed)
        pthread_cond_wait(&self->has_work, &self->mutex);
    desk* next = self->is_dismissed ? NULL : desk_of(self, self->begun++);
    pthread_mutex_unlock(&self->mutex);
    return next;
}

static void* work(void* argument)
{
    fc_crew* self = argument;
    fc_denormals_flush();
    for (desk* own = next_desk(self); own; own = next_desk(self)) {
        fc_loop_deliver(own->loop, own->bits);
        pthread_mutex_lock(&self->mutex);
        own->is_due = false;
        pthread_mutex_unlock(&self->mutex);
        pthread_cond_signal(&self->has_result);
    }
    return NULL;
}

static const desk* await_frame(fc_crew* self, uint64_t frame)
{
    const desk* own = desk_of(self, frame);
    pthread_mutex_lock(&self->mutex);
    while (own->is_due)
        pthread_cond_wait(&self->has_result, &self->mutex);
    pthread_mutex_unlock(&self->mutex);
    return own;
}

static void dismiss(void* argument)
{
    fc_crew* self = argument;
    pthread_mutex_lock(&self->mutex);
    self->is_dismissed = true;
    pthread_mutex_unlock(&self->mutex);
    pthread_cond_broadcast(&self->has_work);
    for (size_t i = 0; i < self->thread_count; i++)
        pthread_join(self->threads[i], NULL);
    pthread_cond_destroy(&self->has_result);
    pthread_cond_destroy(&self->has_work);
    pthread_mutex_destroy(&self->mutex);
}

/// The threads take no signals, which are the program's to handle.
static bool start(fc_crew* self, fc_pool* pool, size_t count)
{
    pthread_mutex_init(&self->mutex, NULL);
    pthread_cond_init(&self->has_work, NULL);
    pthread_cond_init(&self->has_result, NULL);
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (self->thread_count < count &&
           pthread_create(&self->threads[self->thread_count], NULL, work, self) == 0)
        self->thread_count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return fc_pool_adopt(pool, self, dismiss) && self->thread_count == count;
}

fc_crew* fc_crew_create(fc_pool* pool, fc_loop* loop, const fbmcclip_receiver_config* config)
{
    const size_t threads = (size_t)config->threads, desks = fc_frames_out(config) + 1;
    const fc_crew self = {
        loop, FC_NEW(pool, desk, desks), desks, FC_NEW(pool, pthread_t, threads)
    };
    if (!self.desks || !self.threads)
        return NULL;
    for (desk* own = self.desks; own < self.desks + desks; own++) {
        own->loop = fc_loop_create_tools(pool, loop->link, config);
        own->bits = FC_NEW(pool, uint8_t, loop->link->info_bits);
        if (!own->loop || !own->bits)
            return NULL;
    }
    // Last, as a pool releases in reverse: the threads end before any memory goes.
    fc_crew* crew = FC_KEEP(pool, self);
    return crew && start(crew, pool, threads) ? crew : NULL;
}

const fc_loop* fc_crew_collect(fc_crew* crew, uint8_t* bits)
{
    if (crew->collected == crew->handed)
        return NULL;
    const desk* oldest = await_frame(crew, crew->collected++);
    if (bits)
        memcpy(bits, oldest->bits, crew->loop->link->info_bits);
    return oldest->loop;
}

const fc_loop* fc_crew_deliver(fc_crew* crew, uint8_t* bits)
{
    const bool needs_neighbors = fc_loop_guess_ahead(crew->loop);
    const bool is_full = crew->handed - crew->collected == crew->desk_count - 1;
    const fc_loop* finished = is_full ? fc_crew_collect(crew, bits) : NULL;
    if (needs_neighbors || crew->last_needs_neighbors)
        for (uint64_t frame = crew->collected; frame < crew->handed; frame++)
            await_frame(crew, frame);
    crew->last_needs_neighbors = needs_neighbors;

    desk* next = desk_of(crew, crew->handed);
    fc_loop_hand_over(crew->loop, next->loop);
    pthread_mutex_lock(&crew->mutex);
    next->is_due = true;
    crew->handed++;
    pthread_mutex_unlock(&crew->mutex);
    pthread_cond_signal(&crew->has_work);
    return finished;
}

void fc_crew_reset(fc_crew* crew)
{
    while (fc_crew_collect(crew, NULL))
        ;
    for (size_t i = 0; i < crew->desk_count; i++)
        fc_loop_reset(crew->desks[i].loop);
}
