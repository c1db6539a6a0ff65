// Recognises people by their ECG. It is not a medical device, and must not be the only factor of an authentication.
// This file is generated from bindings/c/src, by `ECG_WRITE_HEADER=1 cargo test -p ecg-c`.
//
// Errors.  Every call but ecg_last_error and the _free functions returns an EcgStatus. A later release may add statuses.
//          A call that fails has set its results to null or zero. No call throws or unwinds.
// Memory.  Whatever comes back through a pointer to a handle's pointer is yours: give it once to its _free function, which
//          also takes null. Handles do not depend on each other, so free them in any order. The text and bytes that a handle
//          gives belong to it, and last until it is freed. Nothing that you pass in is kept.
// Threads. Any thread may use any handle. A call that takes a const handle may run beside others of that kind, so threads
//          can share an EcgPeople, even to enrol. A call that takes it without const needs it alone. The library starts no thread.
// Text.    Names and messages are UTF-8, and end with a zero byte.


#ifndef ECG_H
#define ECG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call went. For any but `ECG_STATUS_OK`, `ecg_last_error` gives the cause and the remedy.
typedef enum EcgStatus {
  // It worked. That does not say that anyone was matched.
  ECG_STATUS_OK = 0,
  // A pointer is null, or a value is out of range.
  ECG_STATUS_BAD_ARGUMENT = 1,
  // The signal cannot be used: it is flat, short, noisy, no ECG or a replay.
  ECG_STATUS_REFUSED = 2,
  // Nobody of this name is enrolled.
  ECG_STATUS_UNKNOWN_PERSON = 3,
  // An enrolment looks like a mistake.
  ECG_STATUS_SUSPECT = 4,
  // The bytes are damaged, or are no person's.
  ECG_STATUS_DAMAGED = 5,
  // The bytes come from a newer release.
  ECG_STATUS_NEWER = 6,
  // The capture or the visit has ended.
  ECG_STATUS_OVER = 7,
  // A fault of this library. Free the handles that the call had.
  ECG_STATUS_INTERNAL = 8,
} EcgStatus;

// What to tell the person during a capture. The last two are final.
typedef enum EcgCaptureState {
  // Touch the sensor.
  ECG_CAPTURE_STATE_NO_CONTACT = 0,
  // The beats are too unlike each other.
  ECG_CAPTURE_STATE_TOO_NOISY = 1,
  // Beats are being gathered.
  ECG_CAPTURE_STATE_KEEP_STILL = 2,
  // There is enough.
  ECG_CAPTURE_STATE_DONE = 3,
  // The time is up, and `ecg_capture_finish` says why.
  ECG_CAPTURE_STATE_GAVE_UP = 4,
} EcgCaptureState;

// One person as bytes, which every later release loads on every processor. They are health data, so encrypt them.
typedef struct EcgBytes EcgBytes;

// Gathers one lead until there is enough for a recording.
typedef struct EcgCapture EcgCapture;

// Who a recording is of, if anyone.
typedef struct EcgDecision EcgDecision;

// The enrolled people, in memory. Save each to a storage of your own, and load them at the next start.
typedef struct EcgPeople EcgPeople;

// What a capture gives: the average beat, its rhythm and its time.
typedef struct EcgRecording EcgRecording;

// Up to so many tries by one person, for all of which together the risk holds. It ends at the first match.
// Nothing stops a stranger from beginning another, so limit those too.
typedef struct EcgVisit EcgVisit;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Begins a capture at `rate` hertz, which gives up after `time_limit` seconds of samples. One for an enrolment gathers more.
enum EcgStatus ecg_capture_new(double rate,
                               bool is_for_enrolment,
                               double time_limit,
                               struct EcgCapture **capture);

// Takes a packet of any size. Gain, offset and polarity do not matter. Samples are ignored once the state is final.
enum EcgStatus ecg_capture_push_int16(struct EcgCapture *capture,
                                      const int16_t *samples,
                                      size_t count);

// The same for wider counts.
enum EcgStatus ecg_capture_push_int32(struct EcgCapture *capture,
                                      const int32_t *samples,
                                      size_t count);

// The same for floats, with NaN for a missing sample.
enum EcgStatus ecg_capture_push_float(struct EcgCapture *capture,
                                      const float *samples,
                                      size_t count);

// Gives the state, and the progress from 0 to 1. Progress falls when noise spoils beats or a finger lifts.
enum EcgStatus ecg_capture_state(const struct EcgCapture *capture,
                                 enum EcgCaptureState *state,
                                 double *progress);

// Ends the capture and gives its recording, or is refused. The capture must still be freed.
//
// `time` is in seconds since 1970, or 0 for the system's clock. Learning tells a person's days apart by it.
enum EcgStatus ecg_capture_finish(struct EcgCapture *capture,
                                  uint64_t time,
                                  struct EcgRecording **recording);

// Frees a capture.
void ecg_capture_free(struct EcgCapture *capture);

// Frees a recording.
void ecg_recording_free(struct EcgRecording *recording);

// Gives the name of the person who is matched, or null for nobody.
enum EcgStatus ecg_decision_match(const struct EcgDecision *decision, const char **name);

// Gives the best candidate's score, for a log. Higher is more alike, and it is minus infinity if nobody is enrolled.
enum EcgStatus ecg_decision_score(const struct EcgDecision *decision,
                                  double *score);

// Gives whether the recording was kept. Then save the matched person again.
enum EcgStatus ecg_decision_is_learned(const struct EcgDecision *decision, bool *is_learned);

// Gives what to know before relying on the decision, such as that its risk is unknown. It is empty text, or a line
// for each warning: a name that never changes, a colon and a sentence.
enum EcgStatus ecg_decision_warnings(const struct EcgDecision *decision,
                                     const char **warnings);

// Frees a decision.
void ecg_decision_free(struct EcgDecision *decision);

// Makes an empty set of people.
//
// `false_match_rate` is the risk of a wrong match in one identification or one visit, such as 0.01. With `refuses_replays`,
// a signal that was accepted before is refused. A match then changes its person, so save them again.
enum EcgStatus ecg_people_new(double false_match_rate,
                              bool refuses_replays,
                              struct EcgPeople **people);

// Enrols a person, or adds a recording to someone enrolled.
//
// With `is_checked`, a recording that is unlike the name's others or like another name's gives `ECG_STATUS_SUSPECT`, and is
// not enrolled. Without, your word is taken.
enum EcgStatus ecg_people_enroll(const struct EcgPeople *people,
                                 const char *name,
                                 const struct EcgRecording *recording,
                                 bool is_checked);

// Decides who a recording is of, if anyone. With `learns`, it is kept if that is safe. To verify a name, begin a visit.
enum EcgStatus ecg_people_identify(const struct EcgPeople *people,
                                   const struct EcgRecording *recording,
                                   bool learns,
                                   struct EcgDecision **decision);

// Removes a person, or with `only_learned` just what was learnt of them.
enum EcgStatus ecg_people_remove(const struct EcgPeople *people,
                                 const char *name,
                                 bool only_learned);

// Gives all that is known of a person, with their name, as bytes.
enum EcgStatus ecg_people_save(const struct EcgPeople *people,
                               const char *name,
                               struct EcgBytes **bytes);

// Adds the person of these bytes, in place of anyone of their name.
enum EcgStatus ecg_people_load(const struct EcgPeople *people, const uint8_t *data, size_t size);

// Frees a set of people.
void ecg_people_free(struct EcgPeople *people);

// Gives where the bytes are, and how many.
enum EcgStatus ecg_bytes_data(const struct EcgBytes *bytes, const uint8_t **data, size_t *size);

// Frees a person's bytes.
void ecg_bytes_free(struct EcgBytes *bytes);

// The message of this thread's last call that failed, or empty text. It lasts until the next one fails.
const char *ecg_last_error(void);

// Begins a visit of at most `tries`, and at least one, that asks whether it is the named person.
// With `learns`, a recording that matches is kept if that is safe.
enum EcgStatus ecg_visit_to_verify(const char *name,
                                   size_t tries,
                                   bool learns,
                                   struct EcgVisit **visit);

// The same for a visit that asks who it is.
enum EcgStatus ecg_visit_to_identify(size_t tries, bool learns, struct EcgVisit **visit);

// Decides on the next try. One that is refused is used up too. After a match or the last try, it gives `ECG_STATUS_OVER`.
enum EcgStatus ecg_visit_try(struct EcgVisit *visit,
                             const struct EcgPeople *people,
                             const struct EcgRecording *recording,
                             struct EcgDecision **decision);

// Frees a visit.
void ecg_visit_free(struct EcgVisit *visit);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* ECG_H */
