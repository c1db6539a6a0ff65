// Stands in for a sensor and its converter. The hearts are simulated: five bumps a beat, and noise.

#include <math.h>
#include <stddef.h>
#include <stdint.h>

#define RATE 250.0
#define PACKET 25

enum { WAVES = 5, HEARTS = 4 };

typedef struct {
    double seconds_after_r, width, height;
} Wave;

// P, Q, R, S and T.
static const Wave HEART[HEARTS][WAVES] = {
    {{-0.17, 0.022, 0.12}, {-0.030, 0.008, -0.10}, {0, 0.010, 1.0}, {0.028, 0.009, -0.20}, {0.25, 0.045, 0.30}},
    {{-0.21, 0.030, 0.07}, {-0.035, 0.008, -0.01}, {0, 0.014, 1.0}, {0.038, 0.015, -0.65}, {0.28, 0.060, 0.50}},
    {{-0.13, 0.018, 0.18}, {-0.022, 0.007, -0.30}, {0, 0.008, 1.0}, {0.020, 0.006, -0.02}, {0.22, 0.035, 0.12}},
    {{-0.19, 0.025, -0.1}, {-0.030, 0.016, +0.45}, {0, 0.018, 1.0}, {0.060, 0.020, -0.15}, {0.31, 0.040, -0.2}},
};

typedef struct {
    int heart;
    uint32_t random;
    double time, next_beat, last_beat;
} Sensor;

// A finger comes a second after the start. Each occasion has its own rhythm and noise.
static Sensor sensor_touched_by(int heart, uint32_t occasion) {
    return (Sensor){.heart = heart, .random = occasion * 2654435761u + (uint32_t)heart, .time = -1, .next_beat = 0.5, .last_beat = -1};
}

static double sensor_noise(Sensor *sensor) {
    sensor->random = sensor->random * 1664525u + 1013904223u;
    return sensor->random / 4294967296.0 - 0.5;
}

static void sensor_read(Sensor *sensor, int16_t packet[PACKET]) {
    for (size_t index = 0; index < PACKET; index++, sensor->time += 1 / RATE) {
        if (sensor->time > sensor->next_beat) {
            sensor->last_beat = sensor->next_beat;
            sensor->next_beat += 0.85 + 0.15 * sensor_noise(sensor);
        }
        double millivolts = 0.04 * sensor_noise(sensor);
        for (const Wave *wave = HEART[sensor->heart]; wave < HEART[sensor->heart] + WAVES; wave++) {
            double past = (sensor->time - sensor->last_beat - wave->seconds_after_r) / wave->width;
            double coming = (sensor->time - sensor->next_beat - wave->seconds_after_r) / wave->width;
            millivolts += wave->height * (exp(-past * past / 2) + exp(-coming * coming / 2));
        }
        packet[index] = (int16_t)(sensor->time < 0 ? 0 : 2048 + 1000 * millivolts);
    }
}
