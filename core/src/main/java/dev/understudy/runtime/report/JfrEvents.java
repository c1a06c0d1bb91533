package dev.understudy.runtime.report;

import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Stall;
import java.util.stream.Collectors;
import jdk.jfr.Category;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;

/** Events for Java Flight Recorder. Their classes load only once the recorder is in use. */
final class JfrEvents {
  private static final boolean PRESENT = ModuleLayer.boot().findModule("jdk.jfr").isPresent();

  private JfrEvents() {}

  private static boolean isOn() {
    return PRESENT && FlightRecorder.isInitialized();
  }

  static void failure(Failure failure) {
    if (isOn()) {
      new FailureEvent().record(failure);
    }
  }

  static void restart(Subject node) {
    if (isOn()) {
      new RestartEvent().record(node);
    }
  }

  static void deadLetter(DeadLetter letter) {
    if (isOn()) {
      new DeadLetterEvent().record(letter);
    }
  }

  static void stall(Stall stall) {
    if (isOn()) {
      new StallEvent().record(stall);
    }
  }

  @Name("dev.understudy.Failure")
  @Label("Actor Failure")
  @Category("Understudy")
  @StackTrace(false)
  static final class FailureEvent extends Event {
    String path = "";
    String cause = "";
    String messageType = "";
    String decision = "";

    void record(Failure failure) {
      if (isEnabled()) {
        path = failure.path();
        cause = failure.cause().getClass().getName();
        messageType = failure.message().map(message -> message.getClass().getName()).orElse("");
        decision = failure.decision().name();
        commit();
      }
    }
  }

  @Name("dev.understudy.Restart")
  @Label("Actor Restart")
  @Category("Understudy")
  @StackTrace(false)
  static final class RestartEvent extends Event {
    String path = "";

    void record(Subject node) {
      if (isEnabled()) {
        path = node.path();
        commit();
      }
    }
  }

  @Name("dev.understudy.DeadLetter")
  @Label("Dead Letter")
  @Category("Understudy")
  static final class DeadLetterEvent extends Event {
    String path = "";
    String messageType = "";
    String reason = "";

    void record(DeadLetter letter) {
      if (isEnabled()) {
        path = letter.path();
        messageType = letter.message().getClass().getName();
        reason = letter.reason().name();
        commit();
      }
    }
  }

  @Name("dev.understudy.Stall")
  @Label("Actor Stall")
  @Category("Understudy")
  @StackTrace(false)
  static final class StallEvent extends Event {
    String path = "";
    String messageType = "";
    String kind = "";
    String frames = "";
    @Timespan long stalledFor;

    void record(Stall stall) {
      if (isEnabled()) {
        path = stall.path();
        messageType = stall.messageType();
        kind = stall.kind().name();
        frames = stall.stack().stream().map(Object::toString).collect(Collectors.joining("\n"));
        stalledFor = stall.duration().toNanos();
        commit();
      }
    }
  }
}
