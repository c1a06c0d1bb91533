package dev.understudy.actor;

import static dev.understudy.actor.Stage.assertMentions;
import static dev.understudy.actor.Stage.resultOf;
import static dev.understudy.fixtures.Rig.PATIENCE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class AdaptTest {
  @RegisterExtension final Stage stage = new Stage();

  @Test
  void convertsOnTheSendersThreadAndKeepsTheOrder() throws Exception {
    Puppet actor = stage.spawn("actor");
    Thread sender = Thread.currentThread();
    ActorRef<Integer> numbers =
        actor.ref.adapt(n -> Thread.currentThread() == sender ? "#" + n : "elsewhere");
    ActorRef<String> lengths = numbers.adapt(String::length);
    assertTrue(numbers.tell(1));
    actor.tell("direct");
    assertEquals(SendResult.ACCEPTED, lengths.offer("ab"));
    assertEquals(SendResult.ACCEPTED, numbers.offer(3, PATIENCE));
    stage.countSent(3);
    assertEquals(List.of("#1", "direct", "#2", "#3"), actor.sync());
    assertEquals("/actor", lengths.path());
  }

  @Test
  void asksStopsAndIsWatchedAsTheActorIs() throws Exception {
    Puppet watcher = stage.spawn("watcher");
    Puppet actor = stage.spawn("actor");
    ActorRef<Reply<Object>> questions = actor.ref.adapt(Puppet.Question::new);
    assertEquals(Puppet.ANSWER, resultOf(questions.<Object>ask(reply -> reply, PATIENCE)));
    stage.countSent(1);
    watcher.perform(context -> context.watch(questions, Exit::reason));
    questions.stop();
    assertEquals(Exit.Reason.STOPPED, resultOf(questions.termination()).reason());
    watcher.awaitSeen(1);
    assertEquals(List.of(Exit.Reason.STOPPED), watcher.seen());
  }

  @Test
  void aFullMailboxIsFullThroughAnAdapter() {
    Puppet actor = stage.spawn("actor", 1);
    actor.holdFull();
    assertEquals(SendResult.FULL, actor.ref.<String>adapt(String::trim).offer("late"));
  }

  @Test
  void aBadConversionGoesToTheSenderAndSendsNothing() throws Exception {
    Puppet actor = stage.spawn("actor");
    ActorRef<String> parsing = actor.ref.adapt(Integer::parseInt);
    assertThrows(NumberFormatException.class, () -> parsing.tell("x"));
    assertMentions(assertThrows(NullPointerException.class, () -> parsing.tell(null)), "message");
    ActorRef<String> vanishing = actor.ref.adapt(text -> null);
    assertMentions(
        assertThrows(NullPointerException.class, () -> vanishing.tell("x")),
        "the adapter of /actor returned null");
    assertThrows(NullPointerException.class, () -> actor.ref.adapt(null));
    assertEquals(List.of(), actor.sync());
  }
}
