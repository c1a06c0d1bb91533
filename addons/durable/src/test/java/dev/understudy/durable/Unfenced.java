package dev.understudy.durable;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.PreparedStatement;
import javax.sql.DataSource;

/** Breaks the fence from outside, to show that the tests that rest on it can fail. */
public final class Unfenced {
  private Unfenced() {}

  /**
   * Returns a data source on which a host commits though it has lost its lease, and though another
   * has taken the same messages.
   */
  public static DataSource wrap(DataSource source) {
    return intercept(
        DataSource.class,
        source,
        (method, arguments) -> {
          Object result = method.invoke(source, arguments);
          return result instanceof Connection connection ? wrap(connection) : result;
        });
  }

  private static Connection wrap(Connection connection) {
    return intercept(
        Connection.class,
        connection,
        (method, arguments) -> {
          if (!method.getName().equals("prepareStatement")) {
            return method.invoke(connection, arguments);
          }
          String sql = (String) arguments[0];
          PreparedStatement statement =
              connection.prepareStatement(
                  sql.replaceAll("/\\* fence \\*/.*", "SELECT 1 WHERE CAST(? AS int8) <> 0"));
          return sql.contains("/* take */") ? takingAll(statement) : statement;
        });
  }

  private static PreparedStatement takingAll(PreparedStatement statement) {
    return intercept(
        PreparedStatement.class,
        statement,
        (method, arguments) ->
            method.getName().equals("getUpdateCount")
                ? Integer.MAX_VALUE
                : method.invoke(statement, arguments));
  }

  private interface Call {
    Object call(Method method, Object[] arguments) throws Exception;
  }

  private static <T> T intercept(Class<T> type, T target, Call call) {
    return type.cast(
        Proxy.newProxyInstance(
            target.getClass().getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              try {
                return call.call(method, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            }));
  }
}
