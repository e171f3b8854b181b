// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/crew.h"

#include "simd/denormals.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>

typedef struct {
    fc_loop* loop; ///< Its own tools, on the frames of the crew's loop.
    uint8_t* bits;
    pthread_t thread;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    enum { IDLE, BUSY, DISMISSED } state;
} worker;

struct fc_crew {
    fc_loop* loop;
    worker* workers;
    size_t count; ///< One more than work at a time, so that the last frame back stays in its loop.
    uint64_t handed; ///< Frames; each goes to the worker of its number, modulo `count`.
    uint64_t collected;
    bool last_needs_neighbors;
};

static void set_state(worker* self, unsigned state)
{
    pthread_mutex_lock(&self->mutex);
    self->state = state;
    pthread_mutex_unlock(&self->mutex);
    pthread_cond_signal(&self->changed);
}

/// Returns the state that follows.
static unsigned wait_while(worker* self, unsigned state)
{
    pthread_mutex_lock(&self->mutex);
    while (self->state == state)
        pthread_cond_wait(&self->changed, &self->mutex);
    const unsigned next = self->state;
    pthread_mutex_unlock(&self->mutex);
    return next;
}

static void* work(void* argument)
{
    worker* self = argument;
    fc_denormals_flush();
    while (wait_while(self, IDLE) == BUSY) {
        fc_loop_deliver(self->loop, self->bits);
        set_state(self, IDLE);
    }
    return NULL;
}

static void dismiss(void* argument)
{
    worker* self = argument;
    wait_while(self, BUSY);
    set_state(self, DISMISSED);
    pthread_join(self->thread, NULL);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->mutex);
}

/// The thread takes no signals, which are the program's to handle.
static bool start(worker* self, fc_pool* pool)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_mutex_init(&self->mutex, NULL);
    pthread_cond_init(&self->changed, NULL);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool runs = pthread_create(&self->thread, NULL, work, self) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return runs && fc_pool_adopt(pool, self, dismiss);
}

fc_crew* fc_crew_create(fc_pool* pool, fc_loop* loop, const fbmcclip_receiver_config* config)
{
    const size_t count = (size_t)config->threads + 1;
    const fc_crew self = { loop, FC_NEW(pool, worker, count), count };
    if (!self.workers)
        return NULL;
    for (worker* own = self.workers; own < self.workers + count; own++) {
        own->loop = fc_loop_create_tools(pool, loop->link, config);
        own->bits = FC_NEW(pool, uint8_t, loop->link->info_bits);
        if (!own->loop || !own->bits)
            return NULL;
    }
    // Last, as a pool releases in reverse: the threads end before any memory goes.
    fc_crew* crew = FC_KEEP(pool, self);
    for (size_t i = 0; crew && i < count; i++)
        if (!start(&self.workers[i], pool))
            return NULL;
    return crew;
}

static worker* worker_of(const fc_crew* self, uint64_t frame)
{
    return &self->workers[frame % fc_divisor(self->count)];
}

const fc_loop* fc_crew_collect(fc_crew* crew, uint8_t* bits)
{
    if (crew->collected == crew->handed)
        return NULL;
    worker* oldest = worker_of(crew, crew->collected++);
    wait_while(oldest, BUSY);
    if (bits)
        memcpy(bits, oldest->bits, crew->loop->link->info_bits);
    return oldest->loop;
}

const fc_loop* fc_crew_deliver(fc_crew* crew, uint8_t* bits)
{
    const bool needs_neighbors = fc_loop_guess_ahead(crew->loop);
    const bool is_full = crew->handed - crew->collected == crew->count - 1;
    const fc_loop* finished = is_full ? fc_crew_collect(crew, bits) : NULL;
    if (needs_neighbors || crew->last_needs_neighbors)
        for (uint64_t frame = crew->collected; frame < crew->handed; frame++)
            wait_while(worker_of(crew, frame), BUSY);
    crew->last_needs_neighbors = needs_neighbors;

    worker* next = worker_of(crew, crew->handed++);
    fc_loop_hand_over(crew->loop, next->loop);
    set_state(next, BUSY);
    return finished;
}

void fc_crew_reset(fc_crew* crew)
{
    while (fc_crew_collect(crew, NULL))
        ;
    for (size_t i = 0; i < crew->count; i++)
        fc_loop_reset(crew->workers[i].loop);
}
