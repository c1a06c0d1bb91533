package dev.understudy.console.modular;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.google.common.collect.ImmutableList;
import com.google.common.util.concurrent.internal.InternalFutureFailureAccess;
import com.google.gson.Gson;
import dev.understudy.actor.ActorSystem;
import dev.understudy.console.WebConsole;
import dev.understudy.fixtures.Fork;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.NullMarked;
import org.junit.jupiter.api.Test;
import org.slf4j.Logger;

/** In a named module the page's files are encapsulated. This package stays outside that module. */
class ModulePathTest {
  @Test
  void servesItsPageAsANamedModuleAndDoesNotKeepTheJvmAlive() throws Exception {
    List<String> modules = new ArrayList<>();
    for (Class<?> member :
        List.of(
            WebConsole.class,
            ActorSystem.class,
            Gson.class,
            ImmutableList.class,
            InternalFutureFailureAccess.class,
            Logger.class,
            NullMarked.class)) {
      modules.add(
          Path.of(member.getProtectionDomain().getCodeSource().getLocation().toURI()).toString());
    }
    List<String> flags =
        List.of(
            "--module-path=" + String.join(File.pathSeparator, modules),
            "--add-modules=dev.understudy.console");
    try (Fork application = Fork.start(flags, Application.class)) {
      assertEquals(0, application.exitCode(), application::err);
      assertTrue(
          application.out().contains("module dev.understudy.console: <!doctype html>"),
          application::out);
    }
  }

  static final class Application {
    private Application() {}

    public static void main(String[] arguments) throws IOException {
      try (ActorSystem system = ActorSystem.create();
          InputStream page = WebConsole.start(system, 0).uri().toURL().openStream()) {
        System.out.println(
            WebConsole.class.getModule() + ": " + new String(page.readAllBytes(), UTF_8));
      }
    }
  }
}
