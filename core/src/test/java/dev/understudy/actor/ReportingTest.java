package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.failureOf;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.understudy.actor.Puppet.Step;
import dev.understudy.event.DeadLetter;
import dev.understudy.event.Failure;
import dev.understudy.event.Listener;
import dev.understudy.fixtures.Recorder;
import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.log.Log;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

class ReportingTest {
  @RegisterExtension final Stage stage = new Stage();
  private final Logger logger = (Logger) LoggerFactory.getLogger(ActorSystem.class);
  private final List<String> lines = new CopyOnWriteArrayList<>();
  private final AppenderBase<ILoggingEvent> appender =
      new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent event) {
          lines.add(event.getFormattedMessage());
        }
      };

  private record Secret(String text) implements Step {
    @Override
    public void run(Context<Object> context) throws IOException {
      throw new IOException();
    }
  }

  @BeforeEach
  void listen() {
    appender.start();
    logger.addAppender(appender);
  }

  @AfterEach
  void stopListening() {
    logger.detachAppender(appender);
  }

  private long linesWith(String text) {
    Log.flush(Rig.PATIENCE.toNanos());
    return lines.stream().filter(line -> line.contains(text)).count();
  }

  private long leftOut(String what) {
    return lines.stream()
        .filter(line -> line.contains(" more " + what))
        .mapToLong(line -> Long.parseLong(line.substring(0, line.indexOf(' '))))
        .sum();
  }

  @Test
  void logIsLimitedAndCountsTheRestWhileListenersGetEverything() throws Exception {
    Puppet actor = Keeper.resumed(stage, spec -> spec);
    List<Object> secrets = Collections.nCopies(200, new Secret("hunter2"));
    actor.tellAll(secrets);
    actor.stop();
    actor.tellAll(secrets);
    stage.system().close();
    assertEquals(200, stage.events.failures().size());
    assertEquals(secrets, stage.deadLetterMessages());
    assertEquals(200, linesWith("/keeper/kept failed") + leftOut("failures"));
    assertEquals(200, linesWith("for /keeper/kept") + leftOut("dead letters"));
    assertTrue(lines.size() < 100, lines::toString);
    assertTrue(linesWith("$Secret") >= 20);
    assertFalse(
        (lines + " " + stage.events.failures() + stage.events.deadLetters()).contains("hunter2"));
  }

  @Test
  void listenerThatThrowsIsLoggedAndDisturbsNothing() throws Exception {
    Recorder later = new Recorder();
    stage
        .system()
        .addListener(
            new Listener() {
              @Override
              public void onFailure(Failure failure) {
                throw new AssertionError();
              }

              @Override
              public void onDeadLetter(DeadLetter letter) {
                throw new IllegalStateException();
              }
            });
    stage.system().addListener(later);
    Puppet actor = stage.spawn("actor");
    failureOf(AskException.class, actor.askTo(reply -> new Secret("")));
    actor.exit();
    assertFalse(actor.tell(1));
    stage.system().removeListener(later);
    assertFalse(actor.tell(2));
    assertEquals(1, later.failures().size());
    assertEquals(1, later.deadLetters().size());
    assertEquals(3, linesWith("ReportingTest$2 threw"));
  }

  @Test
  void listenerThatSendsToAClosedMailboxNeitherLoopsNorSilencesOthers() throws Exception {
    Puppet office = stage.spawn("office");
    office.stop();
    stage
        .system()
        .addListener(
            new Listener() {
              @Override
              public void onDeadLetter(DeadLetter letter) {
                office.tell(letter);
              }
            });
    assertFalse(office.tell("first"));
    assertEquals(5, stage.events.deadLetters().size());
  }

  @Test
  void flightRecorderGetsFailuresRestartsDeadLettersAndStalls(@TempDir Path folder)
      throws Exception {
    stage.build(builder -> builder.stallThreshold(Lane.dedicated(), Duration.ofMillis(20)));
    Path file = folder.resolve("events.jfr");
    try (Recording recording = new Recording()) {
      recording.start();
      Puppet actor = Keeper.restarted(stage, spec -> spec.withLane(Lane.dedicated()));
      actor.tell(new Secret("hunter2"));
      Hold hold = actor.block();
      Rig.until(this::held);
      hold.release();
      actor.stop();
      actor.tell(new Secret("hunter2"));
      recording.dump(file);
    }
    List<RecordedEvent> events = RecordingFile.readAllEvents(file);
    Function<String, List<RecordedEvent>> named =
        name ->
            events.stream()
                .filter(event -> event.getEventType().getName().equals("dev.understudy." + name))
                .filter(event -> event.getString("path").equals("/keeper/kept"))
                .toList();
    assertMentions(named.apply("Failure"), "java.io.IOException", "$Secret", "RESTART");
    assertEquals(1, named.apply("Restart").size());
    assertMentions(named.apply("DeadLetter"), "$Secret", "CLOSED");
    assertMentions(named.apply("Stall"), "BLOCKED", "keepingTheThread");
    assertFalse(events.toString().contains("hunter2"));
  }

  private boolean held() {
    return stage.events.stalls().stream()
        .anyMatch(stall -> stall.stack().toString().contains("keepingTheThread"));
  }
}
