/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The one-camera algorithms on a rendered drive, with the elements' default settings. */

#pragma once

#include "detectors/invariant/invariant-detector.h"
#include "detectors/template/template-detector.h"
#include "detectors/ttc/ttc-detector.h"
#include "detectors/warp/warp-detector.h"
#include "flow/estimator.h"
#include "motion/odometer.h"
#include "support/drive.h"

typedef enum {
  MONO_FLOW,
  MONO_TEMPLATE,
  MONO_INVARIANT,
  MONO_WARP,
  MONO_TTC,
  MONO_MOTION,
} MonoDetector;

typedef struct {
  /* These can be changed between frames. */
  Drive *drive;
  ObFlowPreset preset;
  ObTemplateSettings template;
  ObInvariantSettings invariant;
  ObWarpSettings warp;
  ObRegions ignored;
  gboolean hides_lens, hides_height;  /* so that one is assumed */
  double given_speed, given_pitch;    /* or NaN */
  void (*retouch) (Drive *drive);     /* changes each rendered frame; may be NULL */
  void (*mislead) (ObMotion *motion); /* changes what the odometer found; may be NULL */

  /* Of the latest frame. */
  ObStep *step;
  ObFlow *flow;
  ObMotion *motion;
  ObGroundTest *test;
  ObCamera *refined; /* or NULL */
  ObDetection *detection;

  /*< private >*/
  MonoDetector kind;
  ObEye earlier_eye;
  ObStepper stepper;
  ObOdometer odometer;
  ObGroundTester tester;
  ObFlowEstimator *estimator;
  ObTemplateDetector *template_detector;
  ObInvariantDetector *invariant_detector;
  ObWarpDetector *warp_detector;
  ObTtcDetector *ttc_detector;
} Mono;

/* 560 x 320 at 10 frames a second. */
Mono *mono_new (ObScene scene, MonoDetector kind);

/* Frames a second. Test number i runs case i / N_RATES at rate i % N_RATES. */
#define N_RATES 3
extern const int RATES[N_RATES];
#define AT_EACH_RATE(test, n_cases) tcase_add_loop_test (cases, test, 0, (n_cases) *N_RATES)

/* The same through the rough camera, at the rate and with the seed of test number `index`. */
Mono *mono_new_rough (ObScene scene, MonoDetector kind, int index);

void mono_free (Mono *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Mono, mono_free)

/* Renders and analyses this many frames. Returns the last detection. */
const ObDetection *mono_run (Mono *self, int frames);

/* The same for this many seconds. Returns the last motion. */
const ObMotion *mono_run_for (Mono *self, double seconds);

/* Analyses the drive's latest frame again. */
void mono_analyse (Mono *self);

/* For `mislead`: the odometer coasts. */
void mono_lose_speed (ObMotion *motion);

/* Likewise: the camera moves at an unknown speed, unless it stands. */
void mono_hide_speed (ObMotion *motion);

/* The exact flow of a still point; FALSE for the sky or if it was out of view. */
gboolean mono_true_flow (const Mono *self, int x, int y, ObHit *hit, ObPoint *flow);
