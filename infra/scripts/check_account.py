"""Say where a deploy will go, and stop before the long build if that is nowhere."""

import sys

import boto3
from botocore.exceptions import BotoCoreError, ClientError


def main() -> None:
    try:
        session = boto3.Session()
        if not session.region_name:
            sys.exit("No AWS region is set. Set AWS_REGION, or choose an AWS_PROFILE that has one.")
        caller = session.client("sts").get_caller_identity()["Arn"]
    except (BotoCoreError, ClientError) as error:
        sys.exit(f"Cannot use AWS: {error}\nSign in, or set AWS_PROFILE, and try again.")
    print(f"Deploying to {session.region_name} as {caller}")


if __name__ == "__main__":
    main()
