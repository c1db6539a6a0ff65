// Null pointers, empty packets, damaged bytes, calls out of order, and threads. The hearts are simulated.

#include "../examples/sensor.h"
#include "ecg.h"
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    if (!(condition)) (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, ecg_last_error()), exit(1))
#define OK(call) CHECK((call) == ECG_STATUS_OK)
#define FAILS(status, text, call) CHECK((call) == ECG_STATUS_##status && strstr(ecg_last_error(), text))
#define IS_NULL(call) FAILS(BAD_ARGUMENT, "is null", call)

static EcgPeople *people;

static EcgRecording *record(int heart, uint32_t occasion) {
    Sensor sensor = sensor_touched_by(heart, occasion);
    EcgCapture *capture;
    EcgRecording *recording;
    OK(ecg_capture_new(RATE, true, 30, &capture));
    for (int count = 0; count < 200; count++) {
        int16_t packet[PACKET];
        sensor_read(&sensor, packet);
        OK(ecg_capture_push_int16(capture, NULL, 0));
        OK(ecg_capture_push_int16(capture, packet, PACKET));
    }
    OK(ecg_capture_finish(capture, 1800000000 + 86400 * (uint64_t)occasion, &recording));
    ecg_capture_free(capture);
    return recording;
}

static void captures(void) {
    EcgCapture *capture;
    EcgCaptureState state;
    EcgRecording *recording;
    double progress;
    const float floats[] = {NAN, INFINITY, 1e38f};
    const int32_t counts[] = {INT32_MIN, INT32_MAX};
    FAILS(BAD_ARGUMENT, "rate", ecg_capture_new(NAN, false, 30, &capture));
    CHECK(capture == NULL);
    IS_NULL(ecg_capture_new(RATE, false, 30, NULL));
    OK(ecg_capture_new(RATE, false, 2, &capture));
    IS_NULL(ecg_capture_push_float(NULL, floats, 3));
    IS_NULL(ecg_capture_push_int32(capture, NULL, 1));
    FAILS(BAD_ARGUMENT, "count", ecg_capture_push_int32(capture, counts, (size_t)-1));
    IS_NULL(ecg_capture_state(NULL, &state, &progress));
    IS_NULL(ecg_capture_state(capture, NULL, &progress));
    IS_NULL(ecg_capture_state(capture, &state, NULL));
    for (int count = 0; count < 200; count++) {
        OK(ecg_capture_push_float(capture, floats, 3));
        OK(ecg_capture_push_int32(capture, counts, 2));
    }
    OK(ecg_capture_state(capture, &state, &progress));
    CHECK(state == ECG_CAPTURE_STATE_GAVE_UP);
    IS_NULL(ecg_capture_finish(NULL, 0, &recording));
    IS_NULL(ecg_capture_finish(capture, 0, NULL));
    FAILS(BAD_ARGUMENT, "seconds", ecg_capture_finish(capture, 1800000000000, &recording));
    FAILS(REFUSED, "", ecg_capture_finish(capture, 0, &recording));
    FAILS(OVER, "finished", ecg_capture_finish(capture, 0, &recording));
    FAILS(OVER, "finished", ecg_capture_push_float(capture, floats, 3));
    ecg_capture_free(capture);
}

static void enrolment(void) {
    EcgRecording *ana = record(0, 0), *bo = record(1, 0), *bo_again = record(1, 1);
    FAILS(BAD_ARGUMENT, "make it", ecg_people_new(2, true, &people));
    IS_NULL(ecg_people_new(0.01, true, NULL));
    OK(ecg_people_new(0.01, true, &people));
    IS_NULL(ecg_people_enroll(NULL, "ana", ana, true));
    IS_NULL(ecg_people_enroll(people, NULL, ana, true));
    IS_NULL(ecg_people_enroll(people, "ana", NULL, true));
    FAILS(BAD_ARGUMENT, "blank", ecg_people_enroll(people, "", ana, true));
    FAILS(BAD_ARGUMENT, "UTF-8", ecg_people_enroll(people, "\xff", ana, true));
    OK(ecg_people_enroll(people, "ana", ana, true));
    OK(ecg_people_enroll(people, "bo", bo, false));
    FAILS(SUSPECT, "nothing was enrolled", ecg_people_enroll(people, "ana", bo_again, true));
    IS_NULL(ecg_people_remove(NULL, "ana", false));
    IS_NULL(ecg_people_remove(people, NULL, false));
    FAILS(UNKNOWN_PERSON, "eve", ecg_people_remove(people, "eve", false));
    ecg_recording_free(ana), ecg_recording_free(bo), ecg_recording_free(bo_again);
}

static void damaged_bytes(void) {
    EcgBytes *bytes;
    const uint8_t *data;
    size_t size;
    IS_NULL(ecg_people_save(NULL, "bo", &bytes));
    IS_NULL(ecg_people_save(people, NULL, &bytes));
    IS_NULL(ecg_people_save(people, "bo", NULL));
    OK(ecg_people_save(people, "bo", &bytes));
    IS_NULL(ecg_bytes_data(NULL, &data, &size));
    IS_NULL(ecg_bytes_data(bytes, NULL, &size));
    IS_NULL(ecg_bytes_data(bytes, &data, NULL));
    OK(ecg_bytes_data(bytes, &data, &size));
    OK(ecg_people_remove(people, "bo", false));
    IS_NULL(ecg_people_load(NULL, data, size));
    IS_NULL(ecg_people_load(people, NULL, size));
    FAILS(DAMAGED, "", ecg_people_load(people, NULL, 0));
    // Each copy is exactly as long as it is said to be, so that a memory checker sees a read past it.
    for (size_t length = 1; length <= size; length++) {
        uint8_t *copy = memcpy(malloc(length), data, length);
        if (length == size) {
            for (size_t index = 0; index < size; index++) {
                copy[index] ^= 0x10;
                EcgStatus status = ecg_people_load(people, copy, size);
                CHECK(status == ECG_STATUS_DAMAGED || status == ECG_STATUS_NEWER);
                copy[index] ^= 0x10;
            }
        } else FAILS(DAMAGED, "", ecg_people_load(people, copy, length));
        free(copy);
    }
    FAILS(UNKNOWN_PERSON, "bo", ecg_people_remove(people, "bo", false));
    OK(ecg_people_load(people, data, size));
    ecg_bytes_free(bytes);
}

static void decisions(void) {
    EcgRecording *bo = record(1, 2);
    EcgVisit *visit;
    EcgDecision *decision, *none;
    const char *name;
    bool is_learned;
    IS_NULL(ecg_people_identify(NULL, bo, false, &decision));
    IS_NULL(ecg_people_identify(people, NULL, false, &decision));
    IS_NULL(ecg_people_identify(people, bo, false, NULL));
    IS_NULL(ecg_visit_to_verify(NULL, 3, false, &visit));
    IS_NULL(ecg_visit_to_verify("bo", 3, false, NULL));
    IS_NULL(ecg_visit_to_identify(3, false, NULL));
    OK(ecg_visit_to_identify(3, true, &visit));
    IS_NULL(ecg_visit_try(NULL, people, bo, &decision));
    IS_NULL(ecg_visit_try(visit, NULL, bo, &decision));
    IS_NULL(ecg_visit_try(visit, people, NULL, &decision));
    IS_NULL(ecg_visit_try(visit, people, bo, NULL));
    OK(ecg_visit_try(visit, people, bo, &decision));
    FAILS(OVER, "over", ecg_visit_try(visit, people, bo, &none));
    FAILS(REFUSED, "replay", ecg_people_identify(people, bo, false, &none));
    ecg_visit_free(visit), ecg_recording_free(bo);

    OK(ecg_decision_match(decision, &name));
    OK(ecg_decision_is_learned(decision, &is_learned));
    CHECK(name && !strcmp(name, "bo") && is_learned);
    OK(ecg_people_remove(people, "bo", true));
    // A decision that is missing must not leave an earlier match in place.
    IS_NULL(ecg_decision_match(none, &name));
    CHECK(name == NULL);
    IS_NULL(ecg_decision_match(decision, NULL));
    IS_NULL(ecg_decision_score(decision, NULL));
    IS_NULL(ecg_decision_is_learned(NULL, &is_learned));
    IS_NULL(ecg_decision_warnings(NULL, &name));
    ecg_decision_free(decision);
}

static void *identify_on_a_thread(void *heart) {
    EcgRecording *recording = record(*(int *)heart, 3);
    EcgDecision *decision;
    const char *name;
    CHECK(!strcmp(ecg_last_error(), ""));
    OK(ecg_people_identify(people, recording, true, &decision));
    OK(ecg_decision_match(decision, &name));
    CHECK(name && !strcmp(name, *(int *)heart ? "bo" : "ana"));
    ecg_decision_free(decision), ecg_recording_free(recording);
    return NULL;
}

int main(void) {
    captures();
    enrolment();
    damaged_bytes();
    decisions();
    pthread_t threads[2];
    int hearts[] = {0, 1};
    for (int index = 0; index < 2; index++) CHECK(!pthread_create(&threads[index], NULL, identify_on_a_thread, &hearts[index]));
    for (int index = 0; index < 2; index++) pthread_join(threads[index], NULL);
    ecg_people_free(people);
    ecg_people_free(NULL), ecg_capture_free(NULL), ecg_recording_free(NULL);
    ecg_visit_free(NULL), ecg_decision_free(NULL), ecg_bytes_free(NULL);
    return 0;
}
