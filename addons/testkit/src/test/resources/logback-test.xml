<configuration>
  <!-- These tests cause failures and dead letters by the thousand, and check them through listeners. -->
  <root level="OFF"/>
</configuration>
