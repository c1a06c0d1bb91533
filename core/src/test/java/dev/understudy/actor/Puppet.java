package dev.understudy.actor;

import dev.understudy.fixtures.Rig;
import dev.understudy.runtime.cell.ActorCell;
import dev.understudy.runtime.monitor.Gauges;
import dev.understudy.runtime.monitor.Snapshots;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** An actor that runs the steps it is sent, answers questions, and records everything else. */
final class Puppet {
  interface Step {
    void run(Context<Object> context) throws Exception;
  }

  interface Query<T> {
    T run(Context<Object> context) throws Exception;
  }

  interface Holding {
    void enter(Hold hold) throws Exception;
  }

  record Question(Reply<Object> reply) {}

  static final String ANSWER = "answer";

  final ActorRef<Object> ref;
  private final Stage stage;
  private final Queue<Object> seen = new ConcurrentLinkedQueue<>();
  private final Queue<Exit> stops = new ConcurrentLinkedQueue<>();
  private volatile Step onStop = context -> {};

  Puppet(Stage stage, Parent parent, String name, UnaryOperator<ActorSpec<Object>> settings) {
    this.stage = stage;
    this.ref = parent.spawn(settings.apply(ActorSpec.of(name, Behaviour::new)));
  }

  Puppet child(String name) throws Exception {
    return child(name, spec -> spec);
  }

  Puppet child(String name, UnaryOperator<ActorSpec<Object>> settings) throws Exception {
    return call(context -> new Puppet(stage, context, name, settings));
  }

  void onStop(Step step) {
    onStop = step;
  }

  boolean tell(Object message) {
    stage.countSent(1);
    return ref.tell(message);
  }

  void tellAll(List<Object> messages) {
    messages.forEach(this::tell);
  }

  SendResult offer(Object message) {
    return counted(ref.offer(message));
  }

  SendResult offer(Object message, Duration wait) throws InterruptedException {
    return counted(ref.offer(message, wait));
  }

  private SendResult counted(SendResult result) {
    stage.countSent(result == SendResult.ACCEPTED ? 1 : 0);
    return result;
  }

  CompletableFuture<Object> ask() {
    return ask(Stage.HOUR);
  }

  CompletableFuture<Object> ask(Duration timeout) {
    stage.countSent(1);
    return ref.ask(Question::new, timeout);
  }

  /** Asks with a request whose handling is the given step. */
  CompletableFuture<Object> askTo(Function<Reply<Object>, Step> request) {
    stage.countSent(1);
    return ref.ask(request, Stage.HOUR);
  }

  void run(Step step) {
    tell(step);
  }

  void crash(Exception cause) {
    run(
        context -> {
          throw cause;
        });
  }

  /** Runs the query in a turn. What it throws goes to the future and does not fail the actor. */
  <T> CompletableFuture<T> begin(Query<T> query) {
    CompletableFuture<T> result = new CompletableFuture<>();
    run(
        context -> {
          try {
            result.complete(query.run(context));
          } catch (Exception e) {
            result.completeExceptionally(e);
          }
        });
    return result;
  }

  <T> T call(Query<T> query) throws Exception {
    return Stage.resultOf(begin(query));
  }

  /** Runs the step and waits for it. */
  void perform(Step step) throws Exception {
    call(
        context -> {
          step.run(context);
          return null;
        });
  }

  /** Waits until all that was sent so far is handled, and returns what was recorded. */
  List<Object> sync() throws Exception {
    return call(context -> seen());
  }

  Thread thread() throws Exception {
    return call(context -> Thread.currentThread());
  }

  /** Returns once the actor is held in a blocking section. */
  Hold hold() {
    return hold(Hold::politely);
  }

  Hold hold(Holding how) {
    Hold hold = stage.newHold();
    run(context -> how.enter(hold));
    return hold.awaitEntered();
  }

  /** Blocks the actor's thread, and keeps the monitor from seeing the call before it has parked. */
  Hold block() {
    Hold monitor = stage.newHold();
    stage.services().timers().schedule(0, monitor::ignoringInterrupts);
    monitor.awaitEntered();
    CompletableFuture<Thread> thread = new CompletableFuture<>();
    Hold hold =
        hold(
            entered -> {
              thread.complete(Thread.currentThread());
              entered.keepingTheThread();
            });
    Rig.until(() -> thread.join().getState() == Thread.State.WAITING);
    monitor.release();
    return hold;
  }

  /** Holds the actor and fills its mailbox with 1, 2 and so on. */
  Hold holdFull() {
    Hold hold = hold();
    tellAll(Stage.upTo(cell().settings().capacity()));
    return hold;
  }

  List<Object> seen() {
    return List.copyOf(seen);
  }

  void awaitSeen(int count) {
    Rig.until(() -> seen.size() >= count);
  }

  /** Returns what each call of {@code onStop} was given. */
  List<Exit.Reason> stops() {
    return stops.stream().map(Exit::reason).toList();
  }

  Exit exit() throws Exception {
    return Stage.resultOf(ref.termination());
  }

  Exit stop() throws Exception {
    ref.stop();
    return exit();
  }

  ActorCell<Object> cell() {
    return (ActorCell<Object>) ref;
  }

  Snapshot view() {
    return Snapshots.of(cell(), new Gauges());
  }

  void awaitWaitingOn(Puppet other) {
    Rig.until(() -> view().waitingOn().equals(Optional.of(other.ref.path())));
  }

  private final class Behaviour implements Actor<Object> {
    @Override
    public void receive(Object message, Context<Object> context) throws Exception {
      if (message instanceof Step step) {
        step.run(context);
      } else if (message instanceof Question question) {
        seen.add(ANSWER);
        question.reply.complete(ANSWER);
      } else {
        seen.add(message);
      }
    }

    @Override
    public void onStop(Context<Object> context, Exit exit) throws Exception {
      stops.add(exit);
      onStop.run(context);
    }
  }
}
