<!-- The query of works/new_queries.py, which nginx compiles only once. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:param name="command"/>
  <xsl:param name="count"/>
  <xsl:template match="/">
    <results>
      <xsl:copy-of
          select="/registry/commands/command[proto/name=$command]/param[position()&lt;=$count]/name"/>
    </results>
  </xsl:template>
</xsl:stylesheet>
