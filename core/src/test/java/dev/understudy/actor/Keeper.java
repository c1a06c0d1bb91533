package dev.understudy.actor;

import dev.understudy.runtime.supervision.SupervisorNode;
import dev.understudy.spi.Member;
import dev.understudy.spi.RestartLogic;
import dev.understudy.spi.Subtree;
import java.util.function.UnaryOperator;

/** The least a supervisor can be: it always resumes, or always restarts. */
final class Keeper implements RestartLogic, Parent {
  private final Subtree tree;
  private final boolean resumes;

  private Keeper(Subtree tree, boolean resumes) {
    this.tree = tree;
    this.resumes = resumes;
  }

  static Puppet resumed(Stage stage, UnaryOperator<ActorSpec<Object>> settings) {
    return spawn(stage, "keeper", true, settings);
  }

  static Puppet restarted(Stage stage, UnaryOperator<ActorSpec<Object>> settings) {
    return spawn(stage, "keeper", false, settings);
  }

  static Puppet spawn(
      Stage stage, String name, boolean resumes, UnaryOperator<ActorSpec<Object>> settings) {
    ActorSystem system = stage.system();
    Subtree tree = SupervisorNode.create(system, name, null, made -> new Keeper(made, resumes));
    return new Puppet(stage, new Keeper(tree, resumes), "kept", settings);
  }

  @Override
  public <M> ActorRef<M> spawn(ActorSpec<M> spec) {
    return tree.spawn(spec, null);
  }

  @Override
  public ActorSystem system() {
    return tree.system();
  }

  @Override
  public void added(Member child, Object tag) {
    child.start();
  }

  @Override
  public void failed(Member child, Throwable cause, boolean resumable) {
    if (!resumable) {
      child.end();
    } else if (resumes) {
      child.resume();
    } else {
      child.halt();
    }
  }

  @Override
  public void halted(Member child) {
    child.start();
  }

  @Override
  public void started(Member child) {}

  @Override
  public void ended(Member child, Throwable failure, boolean stuck) {}

  @Override
  public void closing(Member child) {}

  @Override
  public void start() {}

  @Override
  public void halt() {}

  @Override
  public void end() {}
}
