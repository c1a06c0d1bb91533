package dev.understudy.actor;

import static dev.understudy.actor.Stage.HOUR;
import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.upTo;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.understudy.actor.Puppet.Question;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BadInputTest {
  private static final Duration NEGATIVE = Duration.ofMillis(-5);
  private static final Actor<Object> IDLE = (message, context) -> {};
  private static final ActorSpec<Object> SPEC = ActorSpec.of(() -> IDLE);

  @RegisterExtension final Stage stage = new Stage();

  private static void assertNullRefused(String what, Executable call) {
    assertMentions(assertThrows(NullPointerException.class, call), what, "null");
  }

  private static void assertRefused(String value, Executable call) {
    assertMentions(assertThrows(IllegalArgumentException.class, call), value);
  }

  @Test
  @SuppressWarnings("FutureReturnValueIgnored") // each call throws
  void badSendsFailAtTheCallAndLeaveTheActorAlone() throws Exception {
    Puppet actor = stage.spawn("actor");
    ActorRef<Object> ref = actor.ref;
    assertNullRefused("message", () -> ref.tell(null));
    assertNullRefused("message", () -> ref.offer(null));
    assertNullRefused("message", () -> ref.offer(null, HOUR));
    assertNullRefused("wait", () -> ref.offer(1, null));
    assertNullRefused("request", () -> ref.ask(null, HOUR));
    assertNullRefused("request", () -> ref.ask(reply -> null, HOUR));
    assertNullRefused("timeout", () -> ref.ask(Question::new, null));
    assertNullRefused("cause", () -> ref.ask(reply -> reply.fail(null), HOUR));
    assertNullRefused("deadline", () -> ref.stop(null));
    assertNullRefused("deadline", () -> stage.system().shutdown(null));
    assertNullRefused("spec", () -> stage.system().spawn(null));
    assertNullRefused("listener", () -> stage.system().addListener(null));
    assertRefused("-0.005", () -> ref.offer(1, NEGATIVE));
    assertRefused("-0.005", () -> ref.ask(Question::new, NEGATIVE));
    assertRefused("-0.005", () -> ref.stop(NEGATIVE));
    assertRefused("-0.005", () -> stage.system().shutdown(NEGATIVE));
    assertEquals(List.of(), actor.sync());
  }

  @ParameterizedTest
  @ValueSource(ints = {0, -1, Integer.MIN_VALUE})
  void sizesBelowOneAreRefused(int size) {
    String got = "got " + size;
    assertRefused(got, () -> SPEC.withCapacity(size));
    assertRefused(got, () -> SPEC.withAttempts(size));
    assertRefused(got, () -> Lane.pinned(size));
    assertRefused(got, () -> ActorSystem.builder().threads(size));
    assertRefused(got, () -> ActorSystem.builder().maxBlockingThreads(size));
    assertRefused(got, () -> ActorSystem.builder().hardLimit(size));
  }

  @Test
  void largestSizesWork() throws Exception {
    int most = Integer.MAX_VALUE;
    stage.build(builder -> builder.threads(most).maxBlockingThreads(most).hardLimit(most));
    Puppet wide =
        stage.spawn(
            "wide", spec -> spec.withCapacity(most).withAttempts(most).withLane(Lane.pinned(most)));
    Puppet narrow = stage.spawn("narrow", 1);
    wide.perform(context -> narrow.tellAll(upTo(100)));
    assertEquals(upTo(100), narrow.sync());
  }

  @Test
  void badSettingsAreRefused() {
    ActorSystem.Builder builder = ActorSystem.builder();
    assertRefused("-0.005", () -> SPEC.withStopTimeout(NEGATIVE));
    assertRefused("PT0S", () -> SPEC.withHandlerTimeout(Duration.ZERO));
    assertRefused("PT0S", () -> builder.stallThreshold(Lane.shared(), Duration.ZERO));
    assertRefused("-0.005", () -> builder.shutdownHook(NEGATIVE));
    assertRefused("blank", () -> builder.mdcPathKey(" "));
    assertNullRefused("factory", () -> ActorSpec.of(null));
    assertNullRefused("name", () -> SPEC.withName(null));
    assertNullRefused("overflow", () -> SPEC.withOverflow(null));
    assertNullRefused("lane", () -> SPEC.withLane(null));
    assertNullRefused("decorator", () -> SPEC.withDecorator(null));
    assertNullRefused("executor", () -> Lane.of(null));
    assertNullRefused("factory", () -> Lane.dedicated(null));
    assertNullRefused("factory", () -> stage.spawn("actor", Lane.dedicated(body -> null)));
    assertNullRefused("listener", () -> builder.listener(null));
    assertNullRefused("propagator", () -> builder.propagate(null));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "$1", "a/b", "a b", "a\tb", "a\r\n", "a\0", "a\u00a0b", "a\u2028", "\ufeffa"})
  void malformedNamesAreRefusedAndQuoted(String name) {
    String quoted = "\"" + name + "\"";
    assertRefused(quoted, () -> ActorSpec.of(name, () -> IDLE));
    assertRefused(quoted, () -> SPEC.withName(name));
    assertRefused(quoted, () -> ActorSystem.builder().name(name));
  }

  @ParameterizedTest
  @ValueSource(strings = {"a$b", "order:42", "100%s{}", "größe", "注文", "🎭"})
  void unusualNamesSurviveInPathsAndErrors(String name) {
    assertEquals("/" + name, stage.spawn(name).ref.path());
    assertRefused("\"" + name + "\"", () -> stage.spawn(name));
  }

  @Test
  void spawningUnderAClosedParentIsRefused() throws Exception {
    Puppet actor = stage.spawn("actor");
    actor.onStop(context -> context.spawn(SPEC));
    assertMentions(actor.stop(), "IllegalStateException", "/actor", "onStop");
    stage.system().close();
    assertMentions(
        assertThrows(IllegalStateException.class, () -> stage.system().spawn(SPEC)), "has ended");
  }

  @Test
  void badCallsOnAContextFailAtTheCall() throws Exception {
    ActorRef<?> imitation =
        (ActorRef<?>)
            Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {ActorRef.class}, (p, m, a) -> null);
    Puppet actor = stage.spawn("actor");
    actor.run(
        context -> {
          assertRefused("-0.005", () -> context.after(NEGATIVE, 1));
          assertRefused("PT0S", () -> context.every(Duration.ZERO, 1));
          assertRefused("not made by Understudy", () -> context.watch(imitation, exit -> 1));
          assertNullRefused("message", () -> context.after(HOUR, null));
          assertNullRefused("message", () -> context.every(HOUR, null));
          assertNullRefused("watch", () -> context.watch(null, exit -> 1));
          assertNullRefused("notice", () -> context.watch(context.self(), null));
          assertNullRefused("stage", () -> context.pipe(null, (value, failure) -> 1));
          assertNullRefused("function", () -> context.pipe(new CompletableFuture<>(), null));
        });
    assertEquals(Optional.empty(), actor.stop().failure());
  }

  private static void assertUnusable(Context<Object> context) {
    Stream.<Executable>of(
            context::self,
            context::system,
            () -> context.spawn(SPEC),
            () -> context.after(HOUR, 1),
            () -> context.every(HOUR, 1),
            () -> context.pipe(new CompletableFuture<>(), (value, failure) -> 1))
        .map(use -> assertThrows(IllegalStateException.class, use))
        .forEach(thrown -> assertMentions(thrown, "/kept", Thread.currentThread().getName()));
  }

  @Test
  void contextWorksOnlyInItsOwnInstancesTurn() throws Exception {
    Puppet actor = Keeper.restarted(stage, spec -> spec);
    Context<Object> leaked = actor.call(context -> context);
    assertUnusable(leaked);
    assertThrows(IllegalStateException.class, () -> leaked.watch(actor.ref, exit -> 1));
    stage.spawn("other").perform(context -> assertUnusable(leaked));
    actor.crash(new IOException());
    actor.perform(context -> assertUnusable(leaked));
  }
}
