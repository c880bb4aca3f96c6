AWSTemplateFormatVersion: "2010-09-09"
Transform:
  - AWS::LanguageExtensions
  - AWS::Serverless-2016-10-31
Description: Payhook - payment webhooks in; verified, deduplicated, normalized events out on SQS

Mappings:
  Workspace:
    Providers:
      Names:
        - adyen
        - dollarpe
        - optum
        - paynetics
        - procountor
        - standard-webhooks
        - stripe
        - talus

Resources:
  Table:
    Type: AWS::DynamoDB::Table
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      BillingMode: PAY_PER_REQUEST
      SSESpecification: { SSEEnabled: true }
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true }
      TimeToLiveSpecification: { AttributeName: expires_at, Enabled: true }
      AttributeDefinitions:
        - { AttributeName: pk, AttributeType: S }
        - { AttributeName: outbox, AttributeType: S }
        - { AttributeName: timeline, AttributeType: S }
        - { AttributeName: subject_key, AttributeType: S }
        - { AttributeName: received, AttributeType: "N" }
      KeySchema:
        - { AttributeName: pk, KeyType: HASH }
      GlobalSecondaryIndexes:
        - IndexName: unpublished
          KeySchema:
            - { AttributeName: outbox, KeyType: HASH }
            - { AttributeName: received, KeyType: RANGE }
          Projection: { ProjectionType: KEYS_ONLY }
        - IndexName: by_time
          KeySchema:
            - { AttributeName: timeline, KeyType: HASH }
            - { AttributeName: received, KeyType: RANGE }
          Projection:
            ProjectionType: INCLUDE
            NonKeyAttributes: [type, subject, cause, source_ip]
        - IndexName: by_subject
          KeySchema:
            - { AttributeName: subject_key, KeyType: HASH }
            - { AttributeName: received, KeyType: RANGE }
          Projection:
            ProjectionType: INCLUDE
            NonKeyAttributes: [type, subject]

  Queue:
    Type: AWS::SQS::Queue
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      FifoQueue: true
      DeduplicationScope: messageGroup
      FifoThroughputLimit: perMessageGroupId
      MessageRetentionPeriod: 1209600
      VisibilityTimeout: 180
      SqsManagedSseEnabled: true
      RedrivePolicy:
        deadLetterTargetArn: !GetAtt DeadLetterQueue.Arn
        maxReceiveCount: 10

  DeadLetterQueue:
    Type: AWS::SQS::Queue
    DeletionPolicy: RetainExceptOnCreate
    UpdateReplacePolicy: Retain
    Properties:
      FifoQueue: true
      MessageRetentionPeriod: 1209600
      SqsManagedSseEnabled: true

  Fn::ForEach::Secrets:
    - Provider
    - !FindInMap [Workspace, Providers, Names]
    - Secret&{Provider}:
        Type: AWS::SecretsManager::Secret
        Properties:
          Name: !Sub payhook/${AWS::StackName}/${Provider}

Outputs:
  TableName:
    Value: !Ref Table
  QueueUrl:
    Value: !Ref Queue
  DeadLetterQueueUrl:
    Value: !Ref DeadLetterQueue
  SecretPrefix:
    Value: !Sub payhook/${AWS::StackName}/
