<?xml version="1.0" encoding="UTF-8"?>
<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" schemaVersion="3.3.0">
  <dcc:administrativeData>
    <dcc:dccSoftware><dcc:software>
      <dcc:name><dcc:content>vnaformats</dcc:content></dcc:name>
      <dcc:release>0.1.0</dcc:release>
    </dcc:software></dcc:dccSoftware>
    <dcc:coreData>
      <dcc:countryCodeISO3166_1>CH</dcc:countryCodeISO3166_1>
      <dcc:usedLangCodeISO639_1>en</dcc:usedLangCodeISO639_1>
      <dcc:mandatoryLangCodeISO639_1>en</dcc:mandatoryLangCodeISO639_1>
      <dcc:uniqueIdentifier>not-a-real-certificate</dcc:uniqueIdentifier>
      <dcc:beginPerformanceDate>2024-01-08</dcc:beginPerformanceDate>
      <dcc:endPerformanceDate>2024-01-09</dcc:endPerformanceDate>
      <dcc:performanceLocation>laboratory</dcc:performanceLocation>
    </dcc:coreData>
    <dcc:items><dcc:item>
      <dcc:name><dcc:content>Calibration standard</dcc:content></dcc:name>
      <dcc:manufacturer><dcc:name><dcc:content>Example maker</dcc:content></dcc:name></dcc:manufacturer>
      <dcc:identifications><dcc:identification>
        <dcc:issuer>manufacturer</dcc:issuer>
        <dcc:value>0001</dcc:value>
      </dcc:identification></dcc:identifications>
    </dcc:item></dcc:items>
    <dcc:calibrationLaboratory><dcc:contact>
      <dcc:name><dcc:content>Example laboratory</dcc:content></dcc:name>
      <dcc:eMail>office@example.invalid</dcc:eMail>
      <dcc:location><dcc:countryCode>CH</dcc:countryCode></dcc:location>
    </dcc:contact></dcc:calibrationLaboratory>
    <dcc:respPersons><dcc:respPerson>
      <dcc:person><dcc:name><dcc:content>Head of the laboratory</dcc:content></dcc:name></dcc:person>
    </dcc:respPerson></dcc:respPersons>
    <dcc:customer>
      <dcc:name><dcc:content>Example customer</dcc:content></dcc:name>
      <dcc:eMail>office@example.invalid</dcc:eMail>
      <dcc:location><dcc:countryCode>CH</dcc:countryCode></dcc:location>
    </dcc:customer>
  </dcc:administrativeData>
  <dcc:measurementResults>
    <dcc:measurementResult>
      <dcc:name><dcc:content>S-parameters</dcc:content></dcc:name>
      <dcc:results>
        <dcc:result>
          <dcc:name><dcc:content>Remark</dcc:content></dcc:name>
          <dcc:data><dcc:text><dcc:content>No device was measured.</dcc:content></dcc:text></dcc:data>
        </dcc:result>
        <dcc:result><dcc:name><dcc:content>standard.sdatb</dcc:content></dcc:name><dcc:data><dcc:byteData><dcc:fileName>standard.sdatb</dcc:fileName><dcc:mimeType>application/octet-stream</dcc:mimeType><dcc:dataBase64>BiVTREFUQQIAAAADAAAAAQAAAAAAAABlzc1BAAAAAGXN3UEAAADAC1rmQQEAAAABAAAACAAAAAAAAElAAAAAAAAAAACqZWt9kdDtP4iFWtO849a/JAuYwK275z8fEVMiiV7lvwEwnkFD/9w/MV9egH107L8MBBZzknWuUrGmBZCfTejNTylqAAAAAAAAEVN0YXRlZCBjb3ZhcmlhbmNlBXOSda5SsaYFkJ9N6M1PKWoAAAAAAAERU3RhdGVkIGNvdmFyaWFuY2UFc5J1rlKxpgWQn03ozU8pagAAAAAAAhFTdGF0ZWQgY292YXJpYW5jZQVzknWuUrGmBZCfTejNTylqAAAAAAADEVN0YXRlZCBjb3ZhcmlhbmNlBXOSda5SsaYFkJ9N6M1PKWoAAAAAAAQRU3RhdGVkIGNvdmFyaWFuY2UFc5J1rlKxpgWQn03ozU8pagAAAAAABRFTdGF0ZWQgY292YXJpYW5jZQVzknWuUrGmBZCfTejNTylqAAAAAAAGEVN0YXRlZCBjb3ZhcmlhbmNlBXOSda5SsaYFkJ9N6M1PKWoAAAAAAAcRU3RhdGVkIGNvdmFyaWFuY2UFc5J1rlKxpgWQn03ozU8pagAAAAAACBFTdGF0ZWQgY292YXJpYW5jZQVzknWuUrGmBZCfTejNTylqAAAAAAAJEVN0YXRlZCBjb3ZhcmlhbmNlBXOSda5SsaYFkJ9N6M1PKWoAAAAAAAoRU3RhdGVkIGNvdmFyaWFuY2UFc5J1rlKxpgWQn03ozU8pagAAAAAACxFTdGF0ZWQgY292YXJpYW5jZQAABADcB2ltxdNQPwHHt+PpUf4ePwFRwkcNNwb/PgHBqTzU+m3yPgQAIGOtxD/6Fj8B7ouL9jVMSD8B0OlADaAgJr8BnH4tHjbwBz8EBNGUGbioGFI/AaeQTWjrbSo/AU7AzcqVYgw/AddsevlEkva+BAR7kBFp0mAmPwEQXQZIZm5OPwG5CIjavGL5PgEdinuXSAUfPwQIr00re5qMSj8B1VJi5RybIj8B2oWiJvgD+z4BU3wSozS3Dr8ECO8OBvHJKSc/AQnQJCbsyE8/ATuzZJ4axB4/AUBbuApDOjG/</dcc:dataBase64></dcc:byteData></dcc:data></dcc:result>
      </dcc:results>
    </dcc:measurementResult>
  </dcc:measurementResults>
</dcc:digitalCalibrationCertificate>
