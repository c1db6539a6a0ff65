// A door lock: guided enrolment, three tries, learning, and a file for each person in the current folder.
// The hearts are simulated. An ECG must not be a real door's only key.

#include "ecg.h"
#include "sensor.h"
#include <stdio.h>
#include <stdlib.h>

enum { MEMBERS = 3, TRIES = 3, STRANGER = 3 };
static const char *const NAMES[MEMBERS] = {"ana", "bo", "cy"};
static const uint64_t FIRST_DAY = 1800000000, DAY = 24 * 3600;

static void stop(const char *reason) {
    fprintf(stderr, "%s\n", reason);
    exit(1);
}

static void must(EcgStatus status) {
    if (status != ECG_STATUS_OK) stop(ecg_last_error());
}

// A refusal is an everyday event, so it is shown and the lock goes on.
static bool is_refused(EcgStatus status) {
    if (status == ECG_STATUS_REFUSED) printf("    %s\n", ecg_last_error());
    else must(status);
    return status == ECG_STATUS_REFUSED;
}

// Shows what to do until there is enough, or the time is up. Gives null for a refusal.
static EcgRecording *record(Sensor sensor, bool is_for_enrolment, uint64_t day) {
    static const char *const ADVICE[] = {"touch the sensor", "too noisy", "keep still", "done", "gave up"};
    EcgCapture *capture;
    must(ecg_capture_new(RATE, is_for_enrolment, 30, &capture));
    for (int shown = -1; shown != ECG_CAPTURE_STATE_DONE && shown != ECG_CAPTURE_STATE_GAVE_UP;) {
        int16_t packet[PACKET];
        EcgCaptureState state;
        double progress;
        sensor_read(&sensor, packet);
        must(ecg_capture_push_int16(capture, packet, PACKET));
        must(ecg_capture_state(capture, &state, &progress));
        if ((int)state != shown) printf("    %3.0f%%  %s\n", 100 * progress, ADVICE[state]);
        shown = (int)state;
    }
    EcgRecording *recording;
    is_refused(ecg_capture_finish(capture, FIRST_DAY + day * DAY, &recording));
    ecg_capture_free(capture);
    return recording;
}

// The file is replaced in one step, so that a crash leaves the old one or the new one.
static void save(const EcgPeople *people, const char *name) {
    EcgBytes *bytes;
    const uint8_t *data;
    size_t size;
    must(ecg_people_save(people, name, &bytes));
    must(ecg_bytes_data(bytes, &data, &size));
    FILE *file = fopen("unfinished", "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) || rename("unfinished", name)) stop("cannot save");
    ecg_bytes_free(bytes);
}

static void load(const EcgPeople *people, const char *name) {
    FILE *file = fopen(name, "rb");
    long size = file && !fseek(file, 0, SEEK_END) ? ftell(file) : -1;
    uint8_t *data = size > 0 ? malloc((size_t)size) : NULL;
    if (!data || fseek(file, 0, SEEK_SET) || fread(data, (size_t)size, 1, file) != 1) stop("cannot load");
    must(ecg_people_load(people, data, (size_t)size));
    free(data);
    fclose(file);
}

// Whether the door opens for someone who chooses this name. A real lock would also pause after a few visits that fail.
static bool opens(const EcgPeople *people, const char *name, int heart, uint64_t day) {
    printf("day %d: a visitor says they are %s\n", (int)day, name);
    EcgVisit *visit;
    must(ecg_visit_to_verify(name, TRIES, true, &visit));
    bool is_open = false;
    for (uint32_t attempt = 0; attempt < TRIES && !is_open; attempt++) {
        EcgRecording *recording = record(sensor_touched_by(heart, (uint32_t)day * 10 + attempt), false, day);
        EcgDecision *decision = NULL;
        if (recording && !is_refused(ecg_visit_try(visit, people, recording, &decision))) {
            const char *match, *warnings;
            must(ecg_decision_match(decision, &match));
            must(ecg_decision_warnings(decision, &warnings));
            fputs(warnings, stderr);
            is_open = match != NULL;
        }
        ecg_decision_free(decision);
        ecg_recording_free(recording);
    }
    ecg_visit_free(visit);
    // The match is remembered against replays, and may have been learnt.
    if (is_open) save(people, name);
    printf("  the door %s\n", is_open ? "opens" : "stays shut");
    return is_open;
}

int main(void) {
    EcgPeople *people;
    must(ecg_people_new(0.01, true, &people));
    for (int heart = 0; heart < MEMBERS; heart++) {
        printf("%s enrols\n", NAMES[heart]);
        EcgRecording *recording = record(sensor_touched_by(heart, 0), true, 0);
        if (!recording) stop("nobody was enrolled");
        must(ecg_people_enroll(people, NAMES[heart], recording, true));
        ecg_recording_free(recording);
        save(people, NAMES[heart]);
    }
    ecg_people_free(people);

    printf("the lock starts again\n");
    must(ecg_people_new(0.01, true, &people));
    for (int heart = 0; heart < MEMBERS; heart++) load(people, NAMES[heart]);
    bool is_right = opens(people, "bo", 1, 1) && !opens(people, "bo", STRANGER, 2) && opens(people, "bo", 1, 30);
    ecg_people_free(people);
    return is_right ? 0 : 1;
}
