// SPDX-License-Identifier: GPL-3.0-or-later
// A straight line through weighted measurements, of which the older ones may count less.
#pragma once

typedef struct {
    double weight; ///< A measurement's is 1 over its variance.
    double time;   ///< The weighted means,
    double value;
    double spread; ///< and the sums of squares and products about them.
    double covariance;
} fc_trend;

/// A line through a point, with a slope that is known to within `deviation`. The first
/// measurement takes the point's place.
static inline fc_trend fc_trend_from(double time, double value, double slope, double deviation)
{
    const double spread = 1 / (deviation * deviation);
    return (fc_trend){ 0, time, value, spread, spread * slope };
}

static inline double fc_trend_slope(const fc_trend* trend)
{
    return trend->covariance / trend->spread;
}

static inline double fc_trend_at(const fc_trend* trend, double time)
{
    return trend->value + fc_trend_slope(trend) * (time - trend->time);
}

/// Welford's update. The weight must be positive.
static inline void fc_trend_add(fc_trend* trend, double time, double value, double weight)
{
    const double since = time - trend->time, rise = value - trend->value;
    const double share = weight / (trend->weight + weight), kept = share * trend->weight;
    trend->weight += weight;
    trend->time += share * since;
    trend->value += share * rise;
    trend->spread += kept * since * since;
    trend->covariance += kept * since * rise;
}

static inline void fc_trend_forget(fc_trend* trend, double kept)
{
    trend->weight *= kept;
    trend->spread *= kept;
    trend->covariance *= kept;
}

/// Allows for a random step of this variance since the last measurement. The slope stays as sure.
static inline void fc_trend_blur(fc_trend* trend, double variance)
{
    trend->weight /= 1 + trend->weight * variance;
}

/// Turns the line about its mean, so that it rises by `rise` at this time.
static inline void fc_trend_tilt(fc_trend* trend, double time, double rise)
{
    trend->covariance += trend->spread * rise / (time - trend->time);
}
