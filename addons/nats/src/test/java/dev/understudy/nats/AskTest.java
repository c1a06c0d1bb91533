package dev.understudy.nats;

import static com.google.common.base.Preconditions.checkArgument;
import static com.google.common.base.Preconditions.checkState;
import static dev.understudy.fixtures.Rig.until;
import static dev.understudy.nats.Testbed.LONG;
import static dev.understudy.nats.Testbed.assertMentions;
import static dev.understudy.nats.Testbed.failureOf;
import static dev.understudy.nats.Testbed.jobs;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;

import dev.understudy.actor.ActorSpec;
import dev.understudy.actor.ActorSystem;
import dev.understudy.pool.Mapper;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class AskTest {
  @RegisterExtension final Testbed bed = new Testbed();

  @Test
  void eachCallerGetsItsOwnReply() throws Exception {
    bed.inbox(jobs())
        .serve(bed.system(), 2, Codec.string(), text -> text.equals("null") ? null : text);
    Inbox<String> one = bed.connect().inbox(jobs());
    Inbox<String> other = bed.connect().inbox(jobs());

    CompletableFuture<String> first = one.ask("a", Codec.string(), LONG);
    CompletableFuture<String> second =
        other.ask("", Codec.string(), Duration.ofSeconds(Long.MAX_VALUE));

    assertEquals("a", first.get());
    assertEquals("", second.get());
    assertNull(one.ask("null", Codec.string(), LONG).get());
  }

  @Test
  void chainedCodeMayWaitForTheBroker() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs());
    CompletableFuture<String> chained =
        inbox
            .ask("a", Codec.string(), LONG)
            .thenApply(reply -> inbox.ask(reply, Codec.string(), LONG).join());
    inbox.serve(bed.system(), 1, Codec.string(), text -> text + "!");
    assertEquals("a!!", chained.get());
  }

  @Test
  void aHandlerOnTheOnlyThreadCanWaitForAReplyFromThatThread() throws Exception {
    ActorSystem system = bed.newSystem(1);
    Inbox<String> front = bed.inbox(jobs());
    Inbox<String> back = bed.inbox(InboxSpec.of("back", Codec.string()));
    back.serve(system, replying(text -> text + "!"), 1);
    front.serve(
        system,
        replying(
            text ->
                back.ask(text, Codec.string(), LONG).thenApply(reply -> reply + "?").join()
                    + back.ask(text, Codec.string(), LONG).get()),
        1);
    assertEquals("a!?a!", front.ask("a", Codec.string(), LONG).get());
  }

  private static ActorSpec<String> replying(Mapper<String, String> mapper) {
    return ActorSpec.of(
        () -> (text, context) -> Delivery.current().reply(Codec.string(), mapper.apply(text)));
  }

  @Test
  void aReplyIsDroppedIfItsHandlerThenThrows() throws Exception {
    Inbox<String> inbox = bed.inbox(jobs());
    inbox.serve(
        bed.system(),
        ActorSpec.<String>of(
            () ->
                (message, context) -> {
                  Delivery delivery = Delivery.current();
                  delivery.reply(Codec.string(), "try " + delivery.count());
                  checkState(delivery.count() > 1);
                }),
        1);
    assertEquals("try 2", inbox.ask("a", Codec.string(), LONG).get());
  }

  @Test
  void anAskFailsWithItsCauseAndWithoutWaitingForItsTimeout() {
    Inbox<String> inbox = bed.inbox(jobs().withMaxDeliveries(2));
    inbox.serve(
        bed.system(),
        ActorSpec.<String>of(
            () ->
                (message, context) -> {
                  checkArgument(!message.equals("throw"), "no such order");
                  if (message.equals("text")) {
                    Delivery.current().reply(Codec.string(), "not a number");
                  }
                }),
        1);
    Map.of(
            "throw", "IllegalArgumentException: no such order",
            "silent", "returned without a reply",
            "text", "reply cannot be decoded")
        .forEach(
            (message, cause) ->
                assertMentions(
                    failureOf(
                        inbox.ask(message, Codec.json(Integer.class), Duration.ofHours(1)),
                        RemoteFailureException.class),
                    cause));
  }

  @Test
  void anAskThatExpiredOrWasCancelledInTheInboxIsNotRun() {
    Inbox<String> inbox = bed.inbox(jobs());
    inbox.ask("cancelled", Codec.string(), LONG).cancel(false);
    Testbed.awaitEmpty(inbox);
    failureOf(inbox.ask("expired", Codec.string(), Duration.ofMillis(20)), TimeoutException.class);
    until(() -> inbox.size() == 1);

    Set<String> handled = ConcurrentHashMap.newKeySet();
    inbox.serve(bed.system(), 1, Codec.json(Boolean.class), handled::add);

    Testbed.awaitEmpty(inbox);
    assertEquals(Set.of(), handled);
    assertEquals(
        List.of(DeadMessage.Reason.EXPIRED),
        inbox.deadLetters().list().map(DeadMessage::reason).toList());
  }

  @Test
  void anAskFailsIfTheBrokerLosesItsData() throws Exception {
    CompletableFuture<String> reply =
        bed.inbox(jobs()).ask("a", Codec.string(), Duration.ofHours(1));
    bed.killServer();
    Files.move(bed.directory().resolve("data"), bed.directory().resolve("lost"));
    bed.restart("");
    assertMentions(failureOf(reply, BrokerException.class), "lost its data");
  }
}
