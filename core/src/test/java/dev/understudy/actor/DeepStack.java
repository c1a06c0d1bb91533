package dev.understudy.actor;

import static com.google.common.base.Preconditions.checkState;

import dev.understudy.fixtures.Rig;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;

/**
 * A program that sends and replies from a handler at every depth of its stack, starting with none
 * left. It exits with 0 if each call either overflowed and did nothing, or did all of its work.
 */
final class DeepStack {
  private static final int DEPTHS = 1_500;

  private final ActorSystem system = ActorSystem.builder().threads(2).daemon(true).build();
  private final ActorRef<Runnable> diver = system.spawn(runner().withName("diver"));

  private static ActorSpec<Runnable> runner() {
    return ActorSpec.of(() -> (work, context) -> work.run());
  }

  public static void main(String[] arguments) throws Exception {
    DeepStack program = new DeepStack();
    // The first rounds load the classes and give the compiler its profile.
    for (int round = 0; round < Integer.parseInt(arguments[0]); round++) {
      for (Lane lane : List.of(Lane.shared(), Lane.compute())) {
        program.sends(lane, round > 0);
      }
      program.replies(round > 0);
    }
    program.system.close();
  }

  private void sends(Lane lane, boolean deep) throws Exception {
    List<ActorRef<Runnable>> receivers = new ArrayList<>();
    for (int i = 0; i < DEPTHS; i++) {
      receivers.add(system.spawn(runner().withLane(lane)));
    }
    AtomicInteger handled = new AtomicInteger();
    Runnable message = handled::incrementAndGet;
    // Offers go in threes, so that some link up behind a message instead of waking the actor.
    List<IntConsumer> ways =
        List.of(
            i -> receivers.get(i).tell(message),
            i -> receivers.get(i / 3).offer(message),
            i -> receivers.get(i).ask(reply -> message, Stage.HOUR).isDone());
    int sent = 0;
    for (IntConsumer way : ways) {
      sent += new Dive(way, deep).countReturned();
    }
    receivers.forEach(ActorRef::stop);
    for (ActorRef<Runnable> receiver : receivers) {
      Stage.resultOf(receiver.termination());
    }
    checkState(handled.get() == sent, "%s sends returned, but %s were handled", sent, handled);
  }

  private void replies(boolean deep) throws Exception {
    List<Reply<Integer>> replies = new ArrayList<>();
    List<CompletableFuture<Integer>> answers = new ArrayList<>();
    for (int i = 0; i < DEPTHS; i++) {
      CompletableFuture<Integer> answer =
          diver.ask(reply -> () -> replies.add(reply), Rig.PATIENCE);
      // Chained code makes the reply go through a callback thread.
      answers.add(i % 2 == 0 ? answer : answer.thenApply(value -> value));
    }
    Dive dive = new Dive(i -> replies.get(i).complete(1), deep);
    int answered = dive.countReturned();
    replies.forEach(reply -> reply.complete(0));
    int sum = 0;
    for (CompletableFuture<Integer> answer : answers) {
      sum += Stage.resultOf(answer);
    }
    checkState(sum == answered, "%s replies returned, but %s arrived", answered, sum);
  }

  /** Runs into the end of the stack, and tries the action once in each frame on the way back. */
  private final class Dive {
    private final IntConsumer action;
    private final boolean deep;
    private int tried;
    private int returned;

    Dive(IntConsumer action, boolean deep) {
      this.action = action;
      this.deep = deep;
    }

    int countReturned() throws InterruptedException, ExecutionException, TimeoutException {
      CompletableFuture<Integer> done = new CompletableFuture<>();
      diver.tell(
          () -> {
            if (deep) {
              descend();
            }
            while (tried < DEPTHS) {
              action.accept(tried++);
              returned++;
            }
            done.complete(returned);
          });
      int count = done.get(Rig.PATIENCE.toSeconds(), TimeUnit.SECONDS);
      checkState(count > 0, "every call overflowed");
      return count;
    }

    @SuppressWarnings("InfiniteRecursion")
    private void descend() {
      try {
        descend();
      } catch (StackOverflowError expected) {
        // This is the deepest frame.
      }
      if (tried < DEPTHS) {
        try {
          action.accept(tried++);
          returned++;
        } catch (StackOverflowError expected) {
          // The call must have done nothing.
        }
      }
    }
  }
}
